"""The demo's trading day: ordinary business, and the incidents that show what the gate is for."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import cycle
from random import Random
from typing import NamedTuple

from monitor.demo import firm
from monitor.demo.desk import TradingDesk
from monitor.demo.firm import MILLION, Firm
from monitor.engine.views.outputs import BreachAlertBody, read_breach_alert
from monitor.model.dates import Day
from monitor.model.outputs import Json
from monitor.rules.shipped import shipped_calendar

DEMO_DATE = "2026-03-03"
DEMO_SEED = 7

_LIVE_PAUSE_SECONDS = 0.5


class Scene(NamedTuple):
    title: str | None  # None for ordinary business.
    events: list[Json]
    # A review names a `seq` and needs a second person's token, so it cannot be published to just any service.
    is_portable: bool = True


def _morning_roll(desk: TradingDesk) -> None:
    fund = firm.ROLLING_FUND
    (pool,) = desk.status(fund)["pledge_pools"]
    desk.borrow("r-1", fund, pool["market"], firm.FALLING_DUE)
    roll = desk.borrow("r-2", fund, "interbank", firm.FALLING_DUE)
    desk.fill(roll, id_=f"{roll['id']}-f")


def _settlement_day(desk: TradingDesk) -> None:
    fund, (bill, *_, bond) = firm.ROLLING_FUND, desk.firm.sleeves["rates"][:5]
    tomorrow = shipped_calendar().add_working_days(desk.firm.today, 1)
    desk.fill(desk.order(fund, "sell", bond, 600_000, settle_date=tomorrow)[0])
    beyond_the_bank = Decimal(desk.status(fund)["cash_ladder"][0]["available"]) + 20 * MILLION
    quantity = int(beyond_the_bank / desk.firm.prices[bill]) // 10_000 * 10_000
    desk.order(fund, "buy", bill, quantity)
    desk.cancel(desk.order(fund, "buy", bill, quantity, settle_date=tomorrow)[0])


def _issuer(desk: TradingDesk) -> None:
    note, bond = desk.firm.sleeves[firm.BIG_ISSUER]
    first, _ = desk.order("PURE-BOND", "buy", note, 600_000)
    desk.order("PURE-BOND", "buy", bond, 600_000)
    desk.cancel(first)


def _originator(desk: TradingDesk) -> None:
    desk.order("INCOME", "buy", desk.firm.sleeves[firm.LEASING_COMPANY][0], 300_000)


def _futures(desk: TradingDesk) -> None:
    desk.order("ANNUAL", "buy_open", firm.FUTURE, 450)


def _counterparty(desk: TradingDesk) -> None:
    bond = desk.firm.sleeves["rates"][3]
    desk.order("PURE-BOND", "buy", bond, 200_000, counterparty=firm.UNLISTED_COUNTERPARTY)


def _ask_for_related_bond(desk: TradingDesk) -> Json:
    return desk.order("ANNUAL", "buy", desk.firm.sleeves[firm.PARENT_COMPANY][1], 100_000)[0]


def _related_party(desk: TradingDesk) -> None:
    order = _ask_for_related_bond(desk)
    answer = {"approve": True, "by": firm.OFFICER, "reason": "The custodian has agreed in writing."}
    desk.send({"type": "approval", "id": desk.new_id("p"), "order": order["id"], **answer})
    desk.fill(order)


def _redeem(desk: TradingDesk) -> BreachAlertBody:
    """Returns the alert of the breach that this opens."""
    desk.fill(desk.order("BOND-PLUS", "sell", desk.firm.sleeves["rates"][3], 400_000)[0])  # To have the cash.
    redemption = {"fund": "BOND-PLUS", "reason": "redemption", "cash": -150 * MILLION}
    outputs = desk.send({"type": "adjustment", "id": desk.new_id("j"), **redemption})
    opened = (read_breach_alert(output.body) for output in outputs if output.label == "breach_opened")
    return next(alert for alert in opened if alert["rule"] == "issuer")


def _answer_notice(desk: TradingDesk, breach: BreachAlertBody) -> None:
    case = {"type": "case", "fund": breach["fund"], "rule": breach["rule"], "group": breach["group"]}
    case["by"], today = firm.OFFICER, desk.firm.today
    desk.send({**case, "notice": today, "owner": "desk-1", "note": "The custodian asks for the cause."})
    desk.send({**case, "replied": today, "note": "A redemption caused it. The desk will sell."})


def _four_eyes(desk: TradingDesk) -> None:
    desk.send({"type": "policy", "four_eyes": True, "by": firm.OFFICER, "reason": "The firm is set up."})
    entry = {"id": firm.NEW_COUNTERPARTY, "settlement": ["dvp"]}
    letter = {"reference": "TG-031", "date": desk.firm.today}
    change = {"type": "list", "name": "counterparties", "add": [entry], "confirmation": letter}
    desk.send_with_review({**change, "reason": "A new dealer."})


def _passive_breach(desk: TradingDesk) -> None:
    breach = _redeem(desk)
    largest = breach["holdings"][0]
    _answer_notice(desk, breach)
    desk.order("BOND-PLUS", "buy", largest["instrument"], 10_000)
    to_sell = -(-int(largest["cure_quantity"] or 0) // 10_000) * 10_000 + 10_000
    desk.fill(desk.order("BOND-PLUS", "sell", largest["instrument"], to_sell)[0])


Incidents = dict[Callable[[TradingDesk], None], str]

# These leave the books as they were, so they can happen again and again.
_STOPPED_ORDERS: Incidents = {
    _issuer: "Two orders that each fit, but not together: the open one is reserved.",
    _originator: "One more tranche of an originator that the fund already holds.",
    _futures: "A long futures position: the limit counts the contracts' value, not their margin.",
    _counterparty: "A good price from a counterparty that the custodian has not been told of.",
}
_INCIDENTS: Incidents = {
    **_STOPPED_ORDERS,
    _related_party: "A bond of the manager's own shareholder waits for compliance.",
    _passive_breach: "A redemption shrinks the NAV, and a holding that was within its limit no longer is.",
    _settlement_day: "A sale that settles tomorrow cannot pay for a purchase that settles today.",
}
_MORNING = "A repo falls due, and must be rolled. The pledge pool in Shanghai has no room for it."
_EVENING = "After the close, compliance turns on four eyes. A new counterparty then takes two signatures."


def _open_for_business(today: Day, seed: int, id_prefix: str) -> TradingDesk:
    desk = TradingDesk(Firm(today, Random(seed)), id_prefix)
    for event in desk.firm.opening_events():
        desk.send(event)
    return desk


def _take(desk: TradingDesk) -> list[Json]:
    events = list(desk.events)
    desk.events.clear()
    return events


def scenes(seed: int = DEMO_SEED) -> Iterator[Scene]:
    desk = _open_for_business(DEMO_DATE, seed, "")
    yield Scene(None, _take(desk))
    _morning_roll(desk)
    yield Scene(_MORNING, _take(desk))
    for incident, title in _INCIDENTS.items():
        desk.routine(120)
        yield Scene(None, _take(desk))
        incident(desk)
        yield Scene(title, _take(desk))
    desk.routine(120)
    desk.send({"type": "close"})
    yield Scene(None, _take(desk))
    _four_eyes(desk)
    yield Scene(_EVENING, _take(desk), is_portable=False)


def trading_day(seed: int = DEMO_SEED) -> list[Json]:
    return [event for scene in scenes(seed) if scene.is_portable for event in scene.events]


def live_traffic(today: Day, id_prefix: str = "", alone: bool = False) -> Iterator[tuple[float, Json]]:
    """Endless events, each after a pause in seconds. A breach and a held order are left to the viewer.

    `alone` says that they are a new journal's first events, so that the scene that is not portable can play.
    """
    desk = _open_for_business(today, DEMO_SEED, id_prefix)
    _morning_roll(desk)
    desk.routine(40)
    _settlement_day(desk)
    _answer_notice(desk, _redeem(desk))
    if alone:
        _four_eyes(desk)
        desk.send_with_review({"type": "policy", "four_eyes": False, "reason": "The demo has one visitor."})
    _ask_for_related_bond(desk)
    for incident in _STOPPED_ORDERS:
        incident(desk)
    yield from ((0.0, event) for event in _take(desk))
    for incident in cycle(_STOPPED_ORDERS):
        desk.routine(20)
        incident(desk)
        yield from ((_LIVE_PAUSE_SECONDS, event) for event in _take(desk))
