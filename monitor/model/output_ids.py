"""An output's id: `MANAGER:SEQ:N`, and after a restore `MANAGER:gGENERATION:SEQ:N`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_GENERATION = re.compile(r":g([0-9]{1,18}):[^:]+:[^:]+\Z")


class Generation(NamedTuple):
    """The stretch of a manager's events that a restore began. Before the first, the number is 0."""

    number: int  # Milliseconds since 1970 at the restore, so that no two restores share one.
    first_seq: int


def id_prefix(manager: str, generation: int) -> str:
    """All of an id but its last two parts."""
    return f"{manager}:g{generation}" if generation else manager


def generation_in(id_: str, manager: str) -> int:
    """It takes the manager, whose name may itself end like a generation."""
    found = _GENERATION.search(id_.removeprefix(manager))
    return int(found[1]) if found else 0


def generation_at(generations: Sequence[Generation], seq: int) -> int:
    return max((each.number for each in generations if each.first_seq <= seq), default=0)


def order_of_id(id_: str, manager: str) -> tuple[int, int, int]:
    """It rises from each of a manager's outputs to the next. A restore can take `seq` alone back."""
    _, seq, place = id_.rsplit(":", 2)
    return generation_in(id_, manager), int(seq), int(place)
