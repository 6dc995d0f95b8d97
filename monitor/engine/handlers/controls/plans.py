"""A change that has been checked and not yet made, and how it differs from what it would replace."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import orjson

from monitor.engine.stored.changes import ChangedField, ChangeDifference, ChangeSubject
from monitor.engine.watch.loosening import show
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.events import ListEntry
from monitor.model.names import Name
from monitor.rules.rule import Rule
from monitor.rules.rulebook import Rulebook
from monitor.rules.upgrades.differences import list_changes, rule_changes
from monitor.rules.upgrades.meaning import does_the_same
from monitor.rules.upgrades.successors import compared

SIGNATURE_FIELDS = ("by", "reason", "confirmation")
_MAX_VALUE_CHARACTERS = 2000


class ChangePlan(NamedTuple):
    """Making one stores nothing, so it can be applied, proposed or only shown."""

    subject: ChangeSubject
    name: str | None
    fund: str | None
    difference: Callable[[], ChangeDifference]  # Called before `commit`, and never under engine version 1.
    commit: Callable[[], None]
    changes: bool = True  # False if all is as it was.
    waits: bool = True  # Whether it is only a proposal, while four eyes are on.
    effective: Day | None = None
    rulebooks: tuple[Rulebook, ...] = ()  # The texts that it brings.
    entries: tuple[Name, ...] = ()  # Those that an edit of a list names.
    # What makes a proposal stale:
    lifts: tuple[str, ...] = ()  # The rulebooks' default bans that it would hide.
    is_whole: bool = False  # It replaces its subject, and so would undo any later change to it.
    displaces: Day = FIRST_DAY  # The date of the version that it takes the place of.
    undoes: int = 0  # The `seq` of the latest event whose effect it would lift.


def unsigned(record: Any) -> Any:
    """So that the same terms are equal, whoever sent them."""
    return record._replace(**dict.fromkeys(SIGNATURE_FIELDS))


def between_records(old: Any, new: Any, but_for: Iterable[str] = ()) -> tuple[ChangedField, ...]:
    """`old` is None if there was none. A field that has its default is then left out."""
    skipped, defaults = {"id", *SIGNATURE_FIELDS, *but_for}, new._field_defaults
    return tuple(
        ChangedField(field.rstrip("_"), None if old is None else _text(getattr(old, field)), _text(value))
        for field, value in new._asdict().items()
        if field not in skipped and value != (defaults.get(field) if old is None else getattr(old, field))
    )


def _text(value: object) -> str | None:
    if type(value) is tuple:  # Whole, where an alert would list only some.
        return ", ".join(map(show, value))[:_MAX_VALUE_CHARACTERS]
    return None if value is None else show(value)[:_MAX_VALUE_CHARACTERS]


def between_entries(pairs: Iterable[tuple[ListEntry | None, ListEntry | None]]) -> ChangeDifference:
    """Each pair is one name's entry, before and after."""
    fields: list[ChangedField] = []
    added, removed, changed = list[str](), list[str](), list[str]()
    for old, new in pairs:
        if old and not new:
            removed.append(old.id.spelling)
        elif new and new != old:
            (changed if old else added).append(new.id.spelling)
            if old or new.settlement or new.max_amount is not None:
                terms = between_records(old, new)
                fields += (each._replace(field=f"{new.id.spelling}.{each.field}") for each in terms)
    return ChangeDifference(tuple(fields), tuple(added), tuple(removed), tuple(changed))


def between_rules(old: Mapping[str, Rule], new: Mapping[str, Rule]) -> ChangeDifference:
    return ChangeDifference(
        added=tuple(id_ for id_ in new if id_ not in old),
        removed=tuple(id_ for id_ in old if id_ not in new),
        changed=tuple(id_ for id_ in new if id_ in old and not does_the_same(old[id_], new[id_])),
    )


def between_rulebooks(old: Rulebook | None, new: Rulebook) -> ChangeDifference:
    was, now = (
        {id_: rule for id_, rule in book.rules.items() if rule} if book else {} for book in (old, new)
    )
    version = ChangedField("version", old.version if old else None, new.version)
    return between_rules(was, now)._replace(fields=(version, *(_rewritten(old, new) if old else ())))


def _rewritten(old: Rulebook, new: Rulebook) -> Iterator[ChangedField]:
    successor = compared(old, new)
    for change in rule_changes(old, successor):
        rule, was, now = change["rule"], change["was"], change["now"]
        for each in change["differences"]:
            yield ChangedField(f"{rule}.{each['field']}", _toml(each["was"]), _toml(each["now"]))
        # Such a line has no rule of its own, and yet switches another rulebook's off.
        if (lone := None if was and now else was or now) and not lone["enabled"]:
            yield ChangedField(f"{rule}.enabled", was and "false", now and "false")
    for default in list_changes(old, successor):
        yield ChangedField(f"lists.{default['list']}", _toml(default["was"]), _toml(default["now"]))


def _toml(value: object) -> str | None:
    if value is None or isinstance(value, str):
        return _text(value)
    try:
        return _text(orjson.dumps(value).decode())
    except TypeError:  # TOML has wider numbers than JSON.
        return _text(str(value))
