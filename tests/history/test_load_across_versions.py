"""`monitor journal load` on a real broker, of archives with marks in them."""

import pytest

from monitor.broker.connection import Connection
from monitor.broker.reader import read_journal
from monitor.engine.versions import ENGINE_VERSION
from monitor.history.archive import write_archive
from monitor.model import journal
from monitor.model.journal import Mark, partition_of
from tests.history.test_across_versions import marked
from tests.history.test_archive import findings, seal
from tests.history.test_on_kafka import flags, rig
from tests.support.events import opening, order, probe
from tests.support.fixtures import create_topics
from tests.support.releases import has_codes, left_behind, marks_in

__all__ = ["rig"]

# They share a partition of four, and the archive keeps them apart.
EARLY, LATE = [name for name in map("m{}".format, range(40)) if partition_of(name, 4) == 0][:2]


@pytest.fixture
def archive(tmp_path):
    """EARLY's partition comes first and was marked sooner, so its version 2 lies before LATE's version 1."""

    def partition(manager, before_mark):
        blocks = [order(f"o{n}", 900_000, manager=manager) for n in range(4)]
        return marked((1, [*opening(manager), *blocks[:before_mark]]), (2, blocks[before_mark:]))

    partitions = enumerate([partition(EARLY, 1), partition(LATE, 3)])
    records = ((number, offset, data) for number, each in partitions for offset, data in enumerate(each))
    with (tmp_path / "a.jsonl").open("wb") as file:
        write_archive(records, "broker", file.write)
    return tmp_path / "a.jsonl"


def first_partition(connection):
    return [data for number, _, data in read_journal(connection) if number == 0]


def test_managers_that_were_marked_at_different_moments_share_a_partition(monitor, connection, archive):
    assert monitor("journal", "load", archive, "--move", *flags(connection)).status == 0

    loaded = monitor("replay", *flags(connection))
    assert sorted(loaded.out.splitlines()) == sorted(monitor("replay", archive).out.splitlines())
    for manager, coded in ((EARLY, [False, True, True, True]), (LATE, [False, False, False, True])):
        own = [each for each in loaded.lines if (each["type"], each["manager"]) == ("decision", manager)]
        assert list(map(has_codes, own)) == coded
    assert marks_in(first_partition(connection)) == [1, 2]


def test_a_load_is_resumed_before_at_and_after_a_mark(monitor, rig, connection, archive):
    monitor("journal", "load", archive, *flags(connection))
    whole = first_partition(connection)
    _, second, last = (n for n, data in enumerate(whole) if isinstance(journal.decode(data), Mark))
    for kept in (second - 1, second, second + 1, last + 1):
        again = Connection(connection.broker, f"{connection.prefix}x{kept}")
        create_topics(again)
        for data in whole[:kept]:
            rig.producer.produce(again.topic("journal"), data, partition=0)
        assert rig.producer.flush(90) == 0
        assert "from an earlier load" in monitor("journal", "load", archive, *flags(again)).out
        assert list(read_journal(again)) == list(read_journal(connection))


@pytest.mark.parametrize("loaded_before", [0, 5])
def test_old_events_are_never_loaded_after_a_new_workers_mark(
    monitor, rig, connection, archive, loaded_before
):
    other = Connection(connection.broker, f"{connection.prefix}x")
    create_topics(other)
    monitor("journal", "load", archive, *flags(other))
    rig.put("journal", [*first_partition(other)[:loaded_before], journal.encode(Mark(2, 4))], partition=0)
    before = list(read_journal(connection))

    result = monitor("journal", "load", archive, *flags(connection))

    assert result.status == 2 and "events of version 1 cannot follow that mark" in result.err
    assert list(read_journal(connection)) == before


def test_events_of_the_same_version_may_follow_a_new_workers_mark(monitor, rig, connection, tmp_path):
    rig.put("journal", [journal.encode(Mark(2, 4))], partition=0)
    archive = seal(tmp_path / "a.jsonl", marked((1, []), (2, [*opening(EARLY), probe("p", manager=EARLY)])))
    assert monitor("journal", "load", archive, "--move", *flags(connection)).status == 0
    assert monitor("replay", *flags(connection)).out == monitor("replay", archive).out != ""


def test_an_archive_of_a_later_version_loads_nothing(monitor, connection, tmp_path):
    later = seal(tmp_path / "a.jsonl", marked((1, opening()), (ENGINE_VERSION + 1, [])))
    assert "use a newer release" in monitor("journal", "load", later, *flags(connection)).err
    assert list(read_journal(connection)) == []


def test_the_first_releases_journal_is_moved_and_goes_on(monitor, save, rig, connection):
    assert monitor("journal", "load", save(left_behind("archive")), "--move", *flags(connection)).status == 0

    rig.serve().ready()

    decision = rig.ask(probe("new", manager="north"))
    assert decision["max_quantity"] == "250000" and has_codes(decision)
    rig.assert_outputs_follow_from_journal()
    assert sorted(body for _, body in rig.published() if b'"new"' not in body) == left_behind(
        "topics-outputs"
    )
    assert findings(monitor("audit", *flags(connection))) == []
