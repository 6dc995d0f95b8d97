"""What each version of the engine put out for the pinned journals, and how a replay differs from that."""

from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from itertools import zip_longest
from pathlib import Path

from tests.golden.journals import DATA, Outcome, Pinned, pinned_journals, read_packed, write_packed

# A released version is frozen for good: auditors hold its bytes. To release one, add its file's SHA-256.
RELEASED = {1: "248edafd1b4bb679339a605000ae915e2f62856ca6568fa297c55ff0e5714c03"}
JOURNALS_SHA256 = "ca498f1ec853b0db08d316b7e841669b8b908375b52e7cfae659f30dddb01538"

# Version 1 is stored whole. Later ones are recorded often, so they keep only a digest for each record.
Recorded = Outcome | str


class Frozen(Exception):
    """The outputs of a released version may not be recorded again."""


def file_of(version: int) -> Path:
    return DATA / f"outputs-{version}.json.xz"


def recorded_versions() -> list[int]:
    found = (path.name.removeprefix("outputs-").partition(".")[0] for path in DATA.glob("outputs-*.json.xz"))
    return sorted({*RELEASED, *map(int, found)})


@cache
def recorded(version: int) -> dict[str, list[Recorded]]:
    return read_packed(file_of(version))


def record(version: int) -> Path:
    if version <= max(RELEASED):
        raise Frozen(f"engine version {version} is released: put the change behind a switch of a new version")
    replays = {name: pinned.under(version).replay() for name, pinned in pinned_journals().items()}
    write_packed(file_of(version), {name: list(map(digest, each)) for name, each in replays.items()})
    return file_of(version)


def digest(outcome: Outcome) -> Recorded:
    return sha256("\n".join(outcome).encode()).hexdigest()[:10] if outcome else outcome


def differences(pinned: Pinned, expected: list[Recorded], outcomes: list[Outcome]) -> Iterator[str]:
    """One paragraph for each record whose outputs are not the recorded ones."""
    for offset, (wanted, got) in enumerate(zip(expected, outcomes, strict=True)):
        if wanted != (digest(got) if isinstance(wanted, str) else got):
            yield "\n".join([pinned.describe(offset), *_contrast(wanted, got)])


def _contrast(wanted: Recorded, got: Outcome) -> Iterator[str]:
    if isinstance(wanted, str):
        yield f"  expected outputs with the digest {wanted}: `python -m tests.golden show` prints them"
        yield from (f"  got      {line}" for line in _lines(got))
        return
    old, new = _lines(wanted), _lines(got)
    yield from (f"  expected {line[:2000]}" for line in old if line not in new or sorted(old) == sorted(new))
    yield from (f"  got      {line[:2000]}" for line in new if line not in old or sorted(old) == sorted(new))
    before, after = "\n".join(old), "\n".join(new)
    first = next(index for index, (a, b) in enumerate(zip_longest(before, after)) if a != b)
    start = max(first - 40, 0)
    yield f"  first at: expected ...{before[start : start + 100]!r}"
    yield f"            got      ...{after[start : start + 100]!r}"


def _lines(outcome: Outcome) -> list[str]:
    return ["(passed over: no new event)"] if outcome is None else outcome or ["(no output)"]
