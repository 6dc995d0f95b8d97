"""The API in front of two workers on Kafka."""

from monitor.client import Gate
from monitor.model.journal import partition_of
from tests.support.events import opening, order
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.support.server import Server, as_lines, run_monitor

MANAGERS = list({partition_of(name, 4): name for name in map(str, range(30))}.values())


def served_by(server):
    return {row["manager"] for row in server.get("/v1/managers")["managers"] if row["here"]}


async def test_a_worker_names_the_owner_and_a_stream_goes_on_at_the_next_one(connection, tmp_path):
    settings = {"broker": connection.broker, "prefix": connection.prefix}
    with (
        Server(tmp_path, **settings) as first,
        Server(tmp_path, **settings) as second,
        Rig(connection, tmp_path) as rig,
    ):
        rig.send([{"type": "close", "manager": name} for name in MANAGERS])

        def shared():
            rows = [row for each in (first, second) for row in each.get("/v1/managers")["managers"]]
            return len(rows) == 8 and len(served_by(first)) == 2 == len(served_by(second) - served_by(first))

        wait_until(shared, "each worker to know every owner")
        name = served_by(second).pop()
        for reply in (
            first.try_post([order("lost", manager=name)]),
            first.request("GET", "/v1/funds", manager=name),
        ):
            assert (reply.status, reply.json["owner"]) == (421, second.url)
        assert rig.messages("orders") == []

        lines = as_lines(event for each in MANAGERS for event in opening(each)).decode()
        done = run_monitor("publish", "--url", first.url, "-", stdin=lines, token=first.tokens["admin"])
        assert done.stderr == "Published 24 events.\n"
        async with Gate.http(first.url, first.tokens["oms"], manager=name, timeout=60) as gate:
            decision = await gate.check(order("a"))
        assert [each.key().decode() for each in rig.messages("orders")] == [name]
        assert rig.wait_for("decisions", request="a") == decision.output

        with second.stream(manager=name) as messages:
            made = second.post([order("b", 10**6, manager=name), order("c", manager=name)])
            cursor, _ = next(messages)
        second.stop()
        wait_until(lambda: name in served_by(first), "the manager to move")
        with first.stream(manager=name, after=cursor) as messages:
            made += first.post([order("d", manager=name)])
            assert [next(messages)[1] for _ in made[1:]] == made[1:]
