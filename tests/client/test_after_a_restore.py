"""A restore can take `seq` and the date back under a client that stays connected."""

import asyncio

from monitor.client import Gate
from tests.support.rig import Rig


def decision(id_, date):
    envelope = {"type": "decision", "id": id_, "date": date, "seq": int(id_.split(":")[-2])}
    return {**envelope, "request": id_, "verdict": "pass", "hits": []}


async def test_a_new_generation_is_heard_and_its_repeats_are_not(connection, tmp_path):
    lost, first, last = "default:90:0", "default:g7:8:0", "default:g7:9:0"
    sent = [
        decision(lost, "2026-03-13"),
        *(decision(id_, "2026-03-03") for id_ in (first, "default:7:0", first, last)),
    ]
    heard = asyncio.Queue()
    with Rig(connection, tmp_path) as rig:
        async with Gate.kafka(connection, on_decision=heard.put_nowait), asyncio.timeout(60):
            rig.put("decisions", sent, key=b"default")
            assert [(await heard.get()).request for _ in range(3)] == [lost, first, last]
