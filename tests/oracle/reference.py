"""Events from market data, the accountant and the compliance desk."""

from dataclasses import replace
from datetime import date

from tests.oracle.basics import Record, fold, require
from tests.oracle.book import Book, book_of
from tests.oracle.rulebooks import CHECKS, SHIPPED
from tests.oracle.watch import limits_in_force, tell_overdue, watch
from tests.oracle.world import Fund


def on_day(world, event):
    if world.today is None:
        world.today = event.date
    if event.date == world.today:
        return
    require(event.date > world.today, "the date is before today")
    require((event.date - world.today).days <= 14 or event.confirm, "a long jump needs confirm")
    watch(world, at_close=True)
    yesterdays_limits = limits_in_force(world)
    world.today = event.date
    world.closed_today = {}
    for order in world.orders:
        if order.terms.valid_until < world.today:
            order.expired = True
            order.ended_on = order.ended_on or world.today
    world.forget_what_is_over()
    watch(world, yesterdays_limits=yesterdays_limits)
    tell_overdue(world)


def on_close(world, event):
    watch(world, at_close=True)


def on_calendar(world, event):
    require(all(day.year == event.year for day in event.holidays), "a holiday is in another year")
    world.calendar.closures[event.year] = set(event.holidays)


def on_instrument(world, event):
    if event.patch:
        require(fold(event.id) in world.instruments, "the instrument is unknown")
        old = world.instrument(event.id)
        event = Record({**old, **event, "id": old.id})
    require(event.kind and event.market, "kind or market is missing")
    require(event.kind != "treasury_future" or (event.multiplier and event.margin_rate), "terms are missing")
    world.instruments[fold(event.id)], world.listings = event, None


def on_party(world, event):
    world.parties[fold(event.id)] = event
    # A breach whose party turns out to be this one closes, and comes back under this name as a flicker does.
    for (whose, rule, group), breach in {**world.closed_today, **world.breaches}.items():
        if rule.endswith(("issuer", "originator")) and world.party_key(group) != group:
            renamed = replace(breach, names={**breach.names, "group": world.party(group).id})
            if (heir := (whose, rule, world.party_key(group))) not in world.breaches:
                world.closed_today.setdefault(heir, renamed)


def on_price(world, event):
    require(world.today, "no day has begun")
    for name, price in event.prices.items():
        world.marks[fold(name)] = (price, world.today)


def on_valuation(world, event):
    require(world.today, "no day has begun")
    fund, positions = world.fund(event.fund), event.positions or []
    require(max(fund.navs, default=date.min) <= event.date <= world.today, "the date is out of range")
    for line in positions:
        is_future = world.instrument(line.instrument).kind == "treasury_future"
        require(line.direction or not is_future, "a future needs a direction")
    stated = Book()
    stated.load(event)
    holdings = sum(line.quantity * line.price for line in positions if not line.direction)
    miss = holdings + stated.assets_but_holdings() - stated.liabilities() - event.nav
    require(abs(miss) * 400 < event.nav, "the lines do not add up to the nav")

    own = book_of(world, fund, through=event.date).positions
    differs = any(own[key] != stated.positions[key] for key in {*own, *stated.positions})
    if abs(miss) >= 1 or (fund.statement and differs):
        world.emit("alert", kind="reconciliation", fund=fund.id)

    known = book_of(world, fund).contracts
    contracts = [
        c if "collateral" in c or c.id not in known else c.but(collateral=known[c.id].collateral)
        for c in event.contracts or []
    ]
    fund.statement = event.but(contracts=contracts)
    fund.navs[event.date] = event.nav
    for entry in fund.entries:
        entry.inside = entry.event.date <= event.date
    for line in positions:
        _, marked_on = world.marks.get(fold(line.instrument), (None, date.min))
        if marked_on <= event.date:
            world.marks[fold(line.instrument)] = (line.price, event.date)


def from_when(world, event):
    return event.but(effective=event.effective or world.today or date.min)


def on_fund(world, event):
    require(all(name in world.rulebooks for name in event.rulebooks), "a rulebook is unknown")
    if fold(event.id) in world.funds:
        world.fund(event.id).versions.append(from_when(world, event))
    else:
        versions = [event.but(effective=date.min), from_when(world, event)]
        world.funds[fold(event.id)] = Fund(event.id, versions)


def on_rulebook(world, event, shipped_name_of_text):
    """The model has no parser: it knows a text only as a copy of a shipped rulebook."""
    require(event.text in shipped_name_of_text, "the rulebook does not validate")
    world.rulebooks[event.name] = SHIPPED[shipped_name_of_text[event.text]]


def on_list(world, event):
    if event.fund:
        world.fund(event.fund)
    world.lists.append(from_when(world, event))


def on_waiver(world, event):
    rule = world.rules(world.fund(event.fund)).get(event.rule)
    require(rule and event.rule not in CHECKS, "it is not one of the fund's rules")
    require(not getattr(rule, "sums_over", None), "a manager-wide rule cannot be waived")
    require(event["from"] <= event.until, "it ends before it begins")
    world.waivers[event.id] = event
