"""The engine's versions, and each difference between them as one named switch.

A journal's marks say which version decides each stretch of it. Code asks for a switch by its name, as in
`state.switches.message_codes`, and never for the number.
"""

from functools import cache
from typing import Annotated, NamedTuple, get_args

from monitor.model.schema import hints_of

FIRST_VERSION = 1
ENGINE_VERSION = 2  # The newest. It decides new events, and files of bare ones.


class Since(NamedTuple):
    version: int
    change: str


class Switches(NamedTuple):
    """Which changes are in force. docs/upgrades.md has the same table, for those who upgrade."""

    message_codes: Annotated[bool, Since(2, "Hits, alerts and rejects carry a `code` and its `args`.")]
    calendar_keeps_years: Annotated[bool, Since(2, "A shipped year stays when a later `day` lacks it.")]

    @property
    def off(self) -> frozenset[str]:
        return frozenset(name for name, is_on in zip(self._fields, self, strict=True) if not is_on)


SWITCHES: dict[str, Since] = {name: get_args(hint)[1] for name, hint in hints_of(Switches).items()}


@cache
def switches_of(version: int) -> Switches:
    return Switches(**{name: version >= since.version for name, since in SWITCHES.items()})
