"""What a compliance event changes, and how that thing stands, so that a real change is told from a no-op."""

from datetime import date

from tests.oracle.basics import Record, fold
from tests.oracle.controls import cases, lists
from tests.oracle.halts import scope_of

NOT_TERMS = ("type", "received", "by", "reason", "confirmation", "effective")
USUAL_TERMS = {"public": True, "index_replica": False, "mode": "enforce"}


def subject_of(world, event):
    match event.type:
        case "fund":
            return "fund", fold(event.id)
        case "rulebook":
            return "rulebook", event.name
        case "list":
            return "list", lists.key_of(event)
        case "halt" | "resume":
            return "halt", scope_of(world, event)
        case "case":
            return "case", cases.cases_meant(world, event)[0]
    return event.type, event.id


def terms_in(event):
    return {**USUAL_TERMS, **{key: value for key, value in event.items() if key not in NOT_TERMS}}


def by_name(entries):
    return None if entries is None else {fold(e.id): frozenset(e.settlement or ()) for e in entries}


def turns(world, by_date):
    """The dates on which it changes. Any that is still to come counts, as what is before it may change."""
    dates, today = sorted(by_date), world.today or date.min
    before = [None, *(by_date[day] for day in dates)]
    return {
        day: by_date[day]
        for day, old in zip(dates, before, strict=False)
        if by_date[day] != old or day > today
    }


def standing(world, subject):
    """For what has versions, a dict by date."""
    kind, key = subject
    match kind:
        case "fund":
            versions = world.funds[key].versions if key in world.funds else []
            return turns(world, {version.effective: terms_in(version.but(id=None)) for version in versions})
        case "list":
            days = world.lists.get(key, ())
            return turns(world, {day: by_name(lists.entries_on(world, key, day)) for day in days})
        case "rulebook":
            return world.rulebooks.get(key, [Record()])[-1].text
        case "waiver":
            old = world.waivers.get(key)
            return old and old.but(fund=fold(old.fund), group=fold(old.group), received=None)
        case "halt":
            return world.halts.get(key)
        case "case":
            return cases.dates_of(world, key.breach)
        case "policy":
            return world.four_eyes
    return None


def replaces_whole(event):
    return event.type != "approval" and not (event.type == "list" and lists.is_edit(event))


def would_displace(world, proposal):
    """A version that began after the day that the proposal was meant for."""
    kind, key = proposal.subject
    if kind == "fund" and key in world.funds:
        days = [version.effective for version in world.funds[key].versions]
    else:
        days = world.lists.get(key, ()) if kind == "list" else ()
    meant_for = max(proposal.date or date.min, proposal.event.effective or date.min)
    return any(meant_for < day <= (world.today or date.min) for day in days)
