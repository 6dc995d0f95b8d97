"""Days, instruments, and the compliance desk's terms and lists."""

from datetime import date

from tests.oracle.basics import Record, fold, require
from tests.oracle.events import patched
from tests.oracle.rulebooks import CHECKS, OWN_TEXTS, SHIPPED
from tests.oracle.settlement.shortfalls import tell_of_cash
from tests.oracle.watch import limits_in_force, tell_overdue, watch
from tests.oracle.world import Fund


def on_day(world, event):
    if world.today is None:
        world.today = event.date
    if event.date == world.today:
        return
    require(event.date > world.today, "the date is before today")
    require((event.date - world.today).days <= 14 or event.confirm, "a long jump needs confirm")
    on_close(world, event)
    yesterdays_limits = limits_in_force(world)
    world.previous_day, world.today = world.today, event.date
    world.closed_today = {}
    for order in world.orders:
        if order.terms.valid_until < world.today:
            order.expired = True
            order.ended_on = order.ended_on or world.today
    world.forget_what_is_over()
    watch(world, yesterdays_limits=yesterdays_limits)
    tell_overdue(world, world.breaches.values(), world.today)


def on_close(world, event):
    watch(world, at_close=True)
    tell_of_cash(world)


def on_calendar(world, event):
    days = event.holidays + (event.workdays or [])
    require(all(day.year == event.year for day in days), "a day is in another year")
    world.calendar.closures[event.year] = set(event.holidays)
    if event.workdays is not None:
        world.calendar.workdays[event.year] = set(event.workdays)


def on_instrument(world, event):
    if event.patch:
        require(fold(event.id) in world.instruments, "the instrument is unknown")
        event = patched(world.instrument(event.id), event)
    require(event.kind and event.market, "kind or market is missing")
    require(event.kind != "treasury_future" or (event.multiplier and event.margin_rate), "terms are missing")
    world.mention(event.issuer, event.originator, *(event.underwriters or []))
    world.instruments[fold(event.id)], world.listings = event, None


def from_when(world, event):
    return event.but(effective=event.effective or world.today or date.min)


def versions_of(world, event, is_first):
    """A first version with no `effective` also covers earlier statements."""
    earlier = [event.but(effective=date.min)] if is_first and not event.effective else []
    return [*earlier, from_when(world, event)]


def on_fund(world, event):
    require(all(name in world.rulebooks for name in event.rulebooks), "a rulebook is unknown")
    world.mention(event.custodian)
    if fold(event.id) in world.funds:
        world.fund(event.id).versions.append(from_when(world, event))
    else:
        versions = [event.but(effective=date.min), from_when(world, event)]
        world.funds[fold(event.id)] = Fund(event.id, versions, covered_from=event.effective or date.min)


def on_rulebook(world, event, shipped_name_of_text):
    """The model has no parser: it knows its own texts, and copies of the shipped rulebooks."""
    known = OWN_TEXTS | {text: SHIPPED[name] for text, name in shipped_name_of_text.items()}
    require(event.text in known, "the rulebook does not validate")
    versions = world.rulebooks.setdefault(event.name, [])
    versions += versions_of(world, Record(rules=known[event.text]), is_first=not versions)


def on_list(world, event):
    if event.fund:
        world.fund(event.fund)
    is_first = not any((x.name, fold(x.fund)) == (event.name, fold(event.fund)) for x in world.lists)
    world.lists += versions_of(world, event, is_first)


def on_waiver(world, event):
    rule = world.rules(world.fund(event.fund)).get(event.rule)
    require(rule and event.rule not in CHECKS, "it is not one of the fund's rules")
    require(not getattr(rule, "sums_over", None), "a manager-wide rule cannot be waived")
    require(event["from"] <= event.until, "it ends before it begins")
    world.waivers[event.id] = event
