"""The process around a worker: its event loop, its garbage collector, and how it ends."""

import asyncio
import gc
import logging
import signal
import sys
from collections.abc import Callable, Coroutine
from typing import Any

from monitor.model.errors import UserError

log = logging.getLogger(__name__)


def note_hangups() -> asyncio.Event:
    """Set by each SIGHUP from now on, also by one that comes before the loop runs."""
    hung_up = asyncio.Event()

    def note(*_: object) -> None:
        try:
            asyncio.get_running_loop().call_soon_threadsafe(hung_up.set)
        except RuntimeError:
            hung_up.set()

    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, note)
    return hung_up


def run_process(main: Coroutine[Any, Any, None], stop: Callable[[], None]) -> int:
    """The exit status: 0 after SIGTERM or SIGINT, 2 for what an operator must fix, and 1 for a crash."""
    loop = _new_loop()
    asyncio.set_event_loop(loop)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop))
    # No order is decided while garbage is collected. So young collections are kept small, and full ones,
    # which walk every order, are made rare.
    gc.freeze()
    gc.set_threshold(2000, 2, 30_000)
    sys.setswitchinterval(0.001)  # A restore runs in a thread, beside other partitions' decisions.
    try:
        # Not asyncio.run, which would wait for clients that never give up on a broker.
        loop.run_until_complete(main)
    except UserError as error:
        log.error("%s", error)
        return 2
    except Exception as error:
        log.critical("crashed: %r", error, exc_info=True)
        return 1
    else:
        log.info("stopped")
        return 0
    finally:
        # What was abandoned would complain as it is collected, and bury the cause.
        logging.disable()


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    return uvloop.new_event_loop()
