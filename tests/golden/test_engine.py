"""Each version of the engine still puts out the bytes that were recorded for it."""

from hashlib import sha256

import pytest

from monitor.engine.partition import Partition
from tests.golden import outputs
from tests.golden.journals import JOURNALS, outcome_of, pinned_journals

# "later" has the events and fields of version 2, which version 1 must never learn.
GROUPS = ("scenarios", "demo", "duties", "generated", "rules", "engine", "rejects", "later", "damaged")

each_version = pytest.mark.parametrize("version", outputs.recorded_versions())


def check(version, group, replay):
    """Shows the first difference in each journal, since the later ones often follow from it."""
    journals = [pinned for name, pinned in pinned_journals().items() if name.startswith(f"{group}/")]
    assert journals
    found = []
    for pinned in journals:
        expected = outputs.recorded(version)[pinned.name]
        if first := next(outputs.differences(pinned, expected, replay(pinned.under(version))), None):
            found.append(first)
    if found:
        advice = (
            "It is released, so put the change behind a switch."
            if version in outputs.RELEASED
            else f"If that is meant, run `python -m tests.golden record {version}`."
        )
        heading = f"Engine version {version} differs in {len(found)} journals. {advice}"
        pytest.fail("\n\n".join([heading, *found[:5]]), pytrace=False)


def replay_through_snapshots(pinned):
    size = len(pinned.records)
    partition, outcomes = pinned.partition(), []
    for offset, record in enumerate(pinned.records):
        if offset in (size // 2, size * 3 // 4, size - 1):
            partition = Partition.restore(list(partition.capture()), pinned.poisoned)
        outcomes.append(outcome_of(partition, offset, record))
    return outcomes


@pytest.mark.parametrize("group", GROUPS)
@each_version
def test_a_journal_gives_the_recorded_bytes(version, group):
    check(version, group, lambda pinned: pinned.replay())


# The damaged streams are slow, and hold the same state as the generated ones.
@pytest.mark.parametrize("group", [group for group in GROUPS if group != "damaged"])
@each_version
def test_it_gives_them_too_if_the_engine_is_restored_from_snapshots_on_the_way(version, group):
    check(version, group, replay_through_snapshots)


def test_every_pinned_journal_is_in_a_group_that_is_checked():
    assert {name.partition("/")[0] for name in pinned_journals()} == set(GROUPS)


def test_the_journals_and_the_outputs_of_released_versions_are_the_files_that_were_frozen():
    assert sha256(JOURNALS.read_bytes()).hexdigest() == outputs.JOURNALS_SHA256
    found = {each: sha256(outputs.file_of(each).read_bytes()).hexdigest() for each in outputs.RELEASED}
    assert found == outputs.RELEASED


@pytest.mark.parametrize("version", outputs.RELEASED)
def test_a_released_version_cannot_be_recorded_again(version):
    with pytest.raises(outputs.Frozen, match="is released"):
        outputs.record(version)


@pytest.mark.parametrize("stored_as", [list, outputs.digest], ids=["whole", "digest"])
def test_one_changed_word_is_shown_with_its_event(stored_as):
    pinned = pinned_journals()["rejects/unknown-types"]
    outcomes = pinned.replay()
    expected = [outcome and stored_as(outcome) for outcome in outcomes]
    outcomes[-1] = [outcomes[-1][0].replace("is not a type", "is no type")]
    [shown] = outputs.differences(pinned, expected, outcomes)
    assert f'rejects/unknown-types, offset {len(outcomes) - 1}: {{"type":"case"' in shown
    assert "is no type of event" in shown
