"""`monitor serve --demo`: the sample firm's morning at once, and then its traffic as it happens."""

import asyncio
from collections.abc import Callable

import orjson

from monitor.demo import live_traffic
from monitor.demo.story import DEMO_DATE
from monitor.model import wire
from monitor.model.event_types import EVENT_TYPES
from monitor.service.backend import Backend


async def play_demo(backend: Backend, on_ready: Callable[[], None]) -> None:
    ready = False
    for seconds, event in live_traffic(DEMO_DATE, alone=True):
        if seconds and not ready:
            ready = True
            on_ready()
        await asyncio.sleep(seconds)
        raw = orjson.dumps(event)
        await backend.submit(EVENT_TYPES[event["type"]].topic, wire.DEFAULT_MANAGER, raw)
