"""Posts a stream of events, in order and in batches."""

import asyncio
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import groupby

from monitor.client.answers import GateError
from monitor.client.http import Api, Refused
from monitor.model.errors import quote
from monitor.model.wire import decode

_BATCH_EVENTS = 1000
_BATCH_BYTES = 1024 * 1024
_SHOWN = 10  # Of rejects, and of proposals.


def post_events(api: Api, events: Iterable[bytes], warn: Callable[[str], None]) -> int:
    """Returns how many the service acknowledged. `events` may block, as a pipe does, and need not end."""
    poster = _Poster(api, warn)
    with asyncio.Runner() as runner:
        try:
            runner.run(api.call("GET", "/v1/me"))
            for batch in _batches(events):
                runner.run(poster.post(batch))
        except GateError as error:
            raise GateError(f"{error}\n{poster.progress(error)}") from None
        finally:
            runner.run(api.aclose())
    if poster.proposed > _SHOWN:
        warn(f"{poster.proposed:,} events are only proposals in all; `monitor tail alerts.data` shows them")
    if poster.rejected > _SHOWN:
        warn(f"{poster.rejected:,} events were rejected in all; `monitor tail rejects` shows them")
    return poster.acknowledged


def _batches(events: Iterable[bytes]) -> Iterator[list[bytes]]:
    """A thread reads ahead, so that a batch is whatever has come: a slow pipe's lines do not wait."""
    waiting: queue.Queue[bytes | Exception | None] = queue.Queue(_BATCH_EVENTS)

    def read() -> None:
        try:
            for event in events:
                waiting.put(event)
            waiting.put(None)
        except Exception as error:
            waiting.put(error)

    threading.Thread(target=read, daemon=True).start()
    while True:
        batch, size, item = [], 0, waiting.get()
        with suppress(queue.Empty):
            while isinstance(item, bytes):
                batch.append(item)
                size += len(item)
                if len(batch) >= _BATCH_EVENTS or size >= _BATCH_BYTES:
                    break
                item = waiting.get_nowait()
        if batch:
            yield batch
        if isinstance(item, Exception):
            raise item
        if item is None:
            return


class _Poster:
    def __init__(self, api: Api, warn: Callable[[str], None]) -> None:
        self._api = api
        self._warn = warn
        self._in_flight = 0
        self.acknowledged = 0
        self.rejected = 0
        self.proposed = 0

    async def post(self, batch: list[bytes]) -> None:
        try:
            await self._post(batch)
        except Refused as error:
            if error.details.get("code") != "not_owner":
                raise
            # Its managers are on several workers, and none of it was taken.
            for _, run in groupby(batch, key=lambda event: decode(event).manager):
                await self._post(list(run))

    async def _post(self, batch: list[bytes]) -> None:
        self._in_flight = len(batch)
        outputs = await self._api.post(b"\n".join(batch))
        self.acknowledged, self._in_flight = self.acknowledged + len(batch), 0
        for reject in (output for output in outputs if output["type"] == "reject"):
            self.rejected += 1
            if self.rejected <= _SHOWN:
                self._warn(f"an event was rejected (seq {reject['seq']}): {reject['reason']}")
        for alert in (output for output in outputs if output.get("kind") == "change_proposed"):
            self.proposed += 1
            if self.proposed <= _SHOWN:
                what = " ".join(filter(None, (alert["what"], alert["name"] and quote(alert["name"]))))
                self._warn(f"the {what} is not applied: it waits for a review, as change {alert['change']}")

    def progress(self, error: GateError) -> str:
        sure, unsure = self.acknowledged, self._in_flight
        if isinstance(error, Refused) and error.details:
            accepted = error.details.get("accepted")
            sure, unsure = (sure, 0) if accepted is None else (sure + accepted, unsure - accepted)
        if not sure and not unsure:
            return "Nothing was sent."
        return f"The first {sure} event(s) were delivered" + (
            f", and the next {unsure} may have been." if unsure else "."
        )
