"""What topics/topics.toml declares."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

DAY_MS = 24 * 60 * 60 * 1000


@dataclass(frozen=True)
class Topic:
    name: str  # Without its prefix.
    description: str
    kind: str  # inbound, journal, snapshots or output.
    partitions: int
    retention_ms: int  # -1 is for ever.
    settings: dict[str, str]
    writers: tuple[str, ...]
    readers: tuple[str, ...]

    @property
    def max_bytes(self) -> int:
        return int(self.settings["max.message.bytes"])


def topics_folder() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    shipped = package / "topics"
    return shipped if shipped.is_dir() else package.parent / "topics"


@cache
def _document() -> dict[str, Any]:
    return tomllib.loads((topics_folder() / "topics.toml").read_text(encoding="utf-8"))


def declared_roles() -> dict[str, str]:
    """Each role, with what it is."""
    return dict(_document()["roles"])


@cache
def declared_topics() -> dict[str, Topic]:
    kinds = _document()["kinds"]
    return {
        name: Topic(
            name=name,
            description=entry["description"],
            kind=entry["kind"],
            partitions=entry["partitions"],
            retention_ms=entry["retention_days"] * DAY_MS if "retention_days" in entry else -1,
            settings={key: str(value) for key, value in kinds[entry["kind"]].items()},
            writers=tuple(entry["writers"]),
            readers=tuple(entry["readers"]),
        )
        for name, entry in _document()["topics"].items()
    }


def names_of_kind(kind: str) -> list[str]:
    return [topic.name for topic in declared_topics().values() if topic.kind == kind]
