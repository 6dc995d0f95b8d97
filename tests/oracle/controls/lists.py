"""A list's versions, by date: replacing it, editing it, and giving up a fund's own.

A version has `entries`, which are None while a fund inherits. One that waits for its day may have an `edit`.
"""

from datetime import date

from tests.oracle.basics import Record, fold, require
from tests.oracle.world import CORE_BANKS, LISTS_THAT_ADD_UP


def key_of(event):
    return event.name, fold(event.fund)


def is_edit(event):
    return "add" in event or "remove" in event


def only_bans(event):
    return event.name in LISTS_THAT_ADD_UP and bool(event.add) and not event.remove


def check_list(world, event):
    if event.fund:
        world.fund(event.fund)
    require(("entries" in event) + is_edit(event) + bool(event.inherit) == 1, "it must have one form")
    require(not event.inherit or (event.fund and key_of(event) in world.lists), "it has no list of its own")
    require(not any(entry.settlement for entry in event.remove or []), "a name is removed whole")
    added = {fold(entry.id) for entry in event.add or []}
    require(not added & {fold(entry.id) for entry in event.remove or []}, "a name is added and removed")


def edit_in(world, event):
    """The new entry by name, or None. A party is removed under each name that it has now."""
    names = [name for entry in event.remove or [] for name in world.party(entry.id).names]
    return dict.fromkeys(names) | {fold(entry.id): entry for entry in event.add or []}


def edited(entries, edit):
    after = {fold(entry.id): entry for entry in entries} | edit
    return [entry for entry in after.values() if entry]


def hidden_by(world, key, day):
    name, owner = key
    if name in LISTS_THAT_ADD_UP:
        return []
    if owner and (shared := entries_on(world, (name, None), day)) is not None:
        return shared
    funds = [world.funds[owner]] if owner else world.funds.values()
    # The one rulebook with lists of its own is the one with this rule.
    has_default = name.startswith("core_") and any("core-counterparty" in world.rules(f, day) for f in funds)
    return [Record(id=bank) for bank in CORE_BANKS] if has_default else []


def entries_on(world, key, day):
    """One owner's list, as far as is known today. None if it has none then."""
    entries = None
    for start, version in sorted(world.lists.get(key, {}).items()):
        if start <= day and "edit" in version:
            entries = edited(hidden_by(world, key, start) if entries is None else entries, version.edit)
        elif start <= day:
            entries = version.entries
    return entries


def settle_edits(world):
    """An edit whose day has come no longer follows what was before it."""
    for key, versions in world.lists.items():
        for start in sorted(versions):
            if "edit" in versions[start] and start <= (world.today or date.min):
                versions[start] = Record(entries=entries_on(world, key, start))


def apply_edit(world, key, start, edit):
    versions = world.lists[key]
    if key[1] and entries_on(world, key, start) is None and hidden_by(world, key, start):
        world.note("fund's list starts as a copy")
    today = world.today or date.min
    in_force = max((day for day in versions if day <= today), default=start)
    if start < today and in_force <= start and entries_on(world, key, start) is None:
        # The copy is of today's list, or a name that has left it since would come back.
        versions[start] = Record(entries=hidden_by(world, key, today))
    elif in_force > start and versions[in_force].entries is None:
        world.note("backdated edit outlasts an inherit")
        versions[in_force] = Record(entries=hidden_by(world, key, today))
    for day, version in versions.items():
        given_up = (
            start < at < day and "edit" not in each and each.entries is None for at, each in versions.items()
        )
        if day > start and "edit" in version and any(given_up):
            versions[day] = Record(edit=version.edit | edit)
        elif day > start and "edit" in version:
            versions[day] = Record(edit={name: new for name, new in version.edit.items() if name not in edit})
            world.note("edit reaches a later edit")
        elif day > start and version.entries is not None:
            versions[day] = Record(entries=edited(version.entries, edit))
            world.note("edit reaches a later version")
    own = versions.get(start, Record(edit={}))
    if "edit" in own:
        versions[start] = Record(edit=own.edit | edit)
    else:
        entries = hidden_by(world, key, start) if own.entries is None else own.entries
        versions[start] = Record(entries=edited(entries, edit))
    settle_edits(world)


def changes_a_plan(world, event):
    """What waits for a later day matters even if it would do nothing now: the list may change first."""
    waiting = world.lists.get(key_of(event), {}).get(event.effective, Record()).edit
    if waiting is None or not is_edit(event):
        return waiting is not None
    return any(waiting.get(name, "") != new for name, new in edit_in(world, event).items())


def inherit(world, key, start):
    versions = world.lists[key]
    later = [day for day in versions if day > start]
    if any(entries_on(world, key, day) is not None for day in (start, *later)):
        world.note(f"inherit {'drops a later version' if later else 'is the last version'}")
        world.lists[key] = {day: versions[day] for day in versions if day < start} | {
            start: Record(entries=None)
        }


def names_by_version(world, event):
    """From the event's date on."""
    key, start = key_of(event), event.effective or world.today or date.min
    days = {
        start,
        max(start, world.today or start),
        *(day for day in world.lists.get(key, ()) if day > start),
    }
    versions = {day: entries_on(world, key, day) for day in sorted(days)}
    first = max(start, world.today or start)
    return [
        {fold(each.id) for each in entries or []}
        for day, entries in versions.items()
        if entries is not None or day == first
    ]


def bans_lifted(world, event):
    if not (is_edit(event) and event.name in LISTS_THAT_ADD_UP):
        return []
    listed = set().union(*names_by_version(world, event))
    return [name for name, entry in edit_in(world, event).items() if not entry and name in listed]


def note_bans(world, event):
    versions = names_by_version(world, event)
    if not is_edit(event):
        day = event.effective or world.today or date.min
        versions = [{fold(each.id) for each in entries_on(world, key_of(event), day) or []}]
    for name in (fold(entry.id) for entry in event.add or event.entries or []):
        if any(name not in version for version in versions):
            world.stopped_at[key_of(event), name] = world.seq


def on_list(world, event):
    note_bans(world, event)
    key, start = key_of(event), event.effective or world.today or date.min
    is_first = not world.lists.get(key)
    versions = world.lists.setdefault(key, {})
    if event.inherit:
        inherit(world, key, start)
        return
    if is_edit(event):
        apply_edit(world, key, start, edit_in(world, event))
    else:
        if any(day > start and "edit" in version for day, version in versions.items()):
            world.note("replacement comes before an edit that waits")
        versions[start] = Record(entries=event.entries)
    if is_first and not event.effective:
        versions[date.min] = versions[start]
