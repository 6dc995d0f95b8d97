"""`python -m tests.support.variant NAME serve ...` runs the command with an altered engine, clock or client.

For another engine version, see `releases`.
"""

import asyncio
import sys
from datetime import datetime

from monitor.engine import manager
from monitor.model.outputs import Output


def next_evening():
    from monitor.service import clock, ticks

    tick, evening = clock.Clock.tick, datetime(2026, 3, 4, 18, tzinfo=clock.SHANGHAI)
    clock.Clock.tick = lambda self, _: tick(self, evening)
    ticks.time = lambda: evening.timestamp() - 24 * 3600  # As if every event had arrived the day before.


def late_clock():
    """As in the second after a start, before the clock has seen the restored managers."""
    from monitor.service import clock

    clock.Clock.run = lambda _: asyncio.Event().wait()


def old_metadata():
    """As in the seconds before a client looks at the cluster again."""
    from monitor.broker import clients

    clients._METADATA_SECONDS = 600


def slow_start():
    """It reads heartbeats for some seconds before it counts as started."""
    from monitor.service.kafka.backend import KafkaBackend

    start = KafkaBackend.start

    async def start_and_wait(self):
        await start(self)
        await asyncio.sleep(8)

    KafkaBackend.start = start_and_wait


def faulty():
    """Fails as an event's `fault` field says, and only after it has changed the state."""
    apply, failed = manager.Manager.apply, set()

    def apply_and_fail(self, event, *context):
        outputs = apply(self, event, *context)
        fault = event.fields.get("fault")
        if fault == "always" or (fault == "once" and event.raw not in failed):
            failed.add(event.raw)
            raise ZeroDivisionError
        if fault == "memory":
            raise MemoryError
        if fault == "verbose":
            body = outputs[0].body[:-1] + b',"padding":"' + b"x" * 40_000_000 + b'"}'
            return [Output("decisions", self.name, body, outputs[0].label)]
        return outputs

    manager.Manager.apply = apply_and_fail


if __name__ == "__main__":
    variants = (next_evening, late_clock, old_metadata, slow_start, faulty)
    {each.__name__: each for each in variants}[sys.argv[1]]()
    from monitor.cli.main import main

    sys.exit(main(sys.argv[2:]))
