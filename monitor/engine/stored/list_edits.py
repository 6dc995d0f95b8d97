"""Adding names to a list and removing them, at a cost that does not grow with the list."""

from collections.abc import Iterable, Iterator, KeysView, Mapping
from types import MappingProxyType
from typing import NamedTuple

from monitor.model.events import ListEntry
from monitor.model.names import Name
from monitor.rules.facts import Roster

# In the place of a fund's own version of a list: from that date it has none.
INHERITED: Roster = MappingProxyType({})

# A list up to this long is copied. A longer one is copied once it has had this many names edited.
_COPIED_NAMES = 256


class BesideDefaults(dict[str, ListEntry]):
    """A ban list that an edit began, and each edit of it. Unlike any other list, it hides no default."""


def is_beside_defaults(roster: Roster | None) -> bool:
    return isinstance(roster.base if isinstance(roster, _Overlay) else roster, BesideDefaults)


class ListEdit(NamedTuple):
    """No name is in both."""

    add: tuple[ListEntry, ...] = ()
    remove: tuple[Name, ...] = ()

    @property
    def names(self) -> list[Name]:
        return [*(entry.id for entry in self.add), *self.remove]

    def of(self, roster: Roster) -> Roster:
        """The edited list. The one given stays as it is, for snapshots and late statements."""
        old = roster if isinstance(roster, _Overlay) else _Overlay(roster, {}, frozenset(), len(roster))
        over, gone, size = old.over.copy(), set(old.gone), len(old)
        for name in self.remove:
            size -= name in old
            over.pop(name, None)
            if name in old.base:
                gone.add(name)
        for entry in self.add:
            size += entry.id not in old
            over[entry.id] = entry
        new = _Overlay(old.base, over, frozenset(gone), size)
        return new if len(over) + len(gone) < _COPIED_NAMES < size else new.flat()

    def without(self, other: "ListEdit") -> "ListEdit":
        names = set(other.names)
        return ListEdit(
            tuple(entry for entry in self.add if entry.id not in names),
            tuple(name for name in self.remove if name not in names),
        )

    def then(self, later: "ListEdit") -> "ListEdit":
        kept = self.without(later)
        return ListEdit(kept.add + later.add, kept.remove + later.remove)


class _Overlay(Mapping[str, ListEntry]):
    """A long list with a few edits. It has the order of the dict that `flat` makes of it."""

    __slots__ = ("base", "gone", "over", "size")

    def __init__(self, base: Roster, over: dict[str, ListEntry], gone: frozenset[str], size: int) -> None:
        self.base, self.over, self.gone, self.size = base, over, gone, size

    def flat(self) -> dict[str, ListEntry]:
        entries = BesideDefaults(self.base) if is_beside_defaults(self) else dict(self.base)
        for name in self.gone:
            del entries[name]
        entries.update(self.over)
        return entries

    def __getitem__(self, name: str) -> ListEntry:
        return self.over[name] if name in self.over or name in self.gone else self.base[name]

    def __contains__(self, name: object) -> bool:
        return name in self.over or (name in self.base and name not in self.gone)

    def __iter__(self) -> Iterator[str]:
        return iter(self.flat())

    def __len__(self) -> int:
        return self.size

    def keys(self) -> KeysView[str]:
        return _OverlayNames(self)


class _OverlayNames(KeysView[str]):
    __slots__ = ()
    _mapping: _Overlay

    def isdisjoint(self, names: Iterable[object]) -> bool:
        """Every order asks this, and nearly always of names that are on neither part."""
        roster, names = self._mapping, tuple(names)
        if roster.base.keys().isdisjoint(names) and roster.over.keys().isdisjoint(names):
            return True
        return not any(name in roster for name in names)
