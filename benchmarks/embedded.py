"""The embedded mode: orders over HTTP, each durable before it is answered."""

import asyncio
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import aiohttp

from benchmarks.measure import Row, in_turns
from benchmarks.workload import Workload, encoded
from tests.support.server import Server

ORDERS_IN_ROUND = 2000


async def _post_all(server, bodies, clients):
    waiting = iter(bodies)
    headers = {"Authorization": f"Bearer {server.tokens['oms']}"}

    async def client(session):
        for body in waiting:
            async with session.post(f"{server.url}/v1/events", data=body) as response:
                if b'"verdict":"pass"' not in await response.read():
                    raise SystemExit(f"the workload's order did not pass: {await response.text()}")

    async with aiohttp.ClientSession(headers=headers) as session:
        start = time.perf_counter()
        await asyncio.gather(*(client(session) for _ in range(clients)))
        return (time.perf_counter() - start) / ORDERS_IN_ROUND


def _commit_each(path, bodies):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript(
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE IF NOT EXISTS t(b)"
        )
        start = time.perf_counter()
        for body in bodies:
            database.execute("INSERT INTO t VALUES (?)", (body,))
        return (time.perf_counter() - start) / len(bodies)


def durable_throughput():
    workload = Workload(funds=50, instruments=5000, holdings=300)

    def orders(in_request):
        lines = encoded(workload.order() for _ in range(ORDERS_IN_ROUND))
        return [b"\n".join(lines[start : start + in_request]) for start in range(0, len(lines), in_request)]

    with TemporaryDirectory() as folder, Server(folder) as server:
        server.post(workload.opening())
        for what, clients, in_request in (
            ("1 client", 1, 1),
            ("32 clients", 32, 1),
            ("100 a request", 4, 100),
        ):
            ours, theirs, ratio = in_turns(
                lambda _, c=clients, n=in_request: asyncio.run(_post_all(server, orders(n), c)),
                lambda _: _commit_each(Path(folder) / "reference.db", orders(1)[:500]),
                3,
            )
            reference = f"bare SQLite commits: {1 / theirs:,.0f}"
            yield Row(f"Embedded, durable orders a second, {what}", f"{1 / ours:,.0f}", reference, 1 / ratio)
