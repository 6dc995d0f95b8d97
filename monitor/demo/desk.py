"""A simulated trading desk. It asks an engine of its own, so that it trades only what would be approved."""

from collections import deque
from decimal import Decimal
from itertools import count

import orjson

from monitor.demo.firm import FUNDS, LISTED_COUNTERPARTIES, OFFICER, SECOND_OFFICER, Firm
from monitor.engine.replay import Replay
from monitor.engine.views.outputs import DecisionBody, read_decision
from monitor.engine.views.status import FundStatus, fund_status
from monitor.model.dates import add_days
from monitor.model.outputs import Json, Output
from monitor.model.wire import DEFAULT_MANAGER
from monitor.rules.shipped import shipped_calendar

_LOT = 10_000  # One million yuan of face.


class TradingDesk:
    """Makes the demo's events: it queues each one, and tries it on its own engine to learn the answer."""

    def __init__(self, firm: Firm, id_prefix: str) -> None:
        self.firm = firm
        self.events: deque[Json] = deque()  # Those that nobody has taken yet.
        self._engine = Replay()
        self._numbers = count(1)
        self._prefix = id_prefix
        self._working: deque[Json] = deque()
        self._to_reverse: deque[Json] = deque()
        self._opening_prices: dict[str, Decimal] = {}
        self._only_banks_work = firm.today in shipped_calendar().workdays

    def new_id(self, letter: str) -> str:
        return f"{self._prefix}{letter}-{next(self._numbers)}"

    def send(self, event: Json) -> list[Output]:
        self.events.append(event)
        return self._engine.apply(orjson.dumps(event))

    def order(
        self, fund: str, side: str, instrument: str, quantity: int, **fields: str
    ) -> tuple[Json, DecisionBody]:
        """Returns the order and its decision."""
        order = {
            "type": "order",
            "id": self.new_id("o"),
            "fund": fund,
            "side": side,
            "instrument": instrument,
        }
        terms: Json = {"quantity": quantity, "price": str(self.firm.prices[instrument]), "trader": "desk-1"}
        if self.firm.instruments[instrument]["market"] == "interbank":
            terms.update(counterparty=self.firm.random.choice(LISTED_COUNTERPARTIES), settlement="dvp")
        sent = {**order, **terms, **fields}
        return sent, read_decision(self.send(sent)[0].body)

    def borrow(self, id_: str, fund: str, market: str, principal: int) -> Json:
        """Orders a repo for a week, against what the fund has pledged in that market."""
        order: Json = {"type": "order", "id": f"{self._prefix}{id_}", "fund": fund, "side": "repo"}
        order.update(
            market=market, quantity=principal, maturity=add_days(self.firm.today, 7), trader="desk-1"
        )
        if market == "interbank":
            order.update(counterparty=LISTED_COUNTERPARTIES[0], settlement="dvp")
        self.send(order)
        return order

    def send_with_review(self, change: Json) -> None:
        """Under four eyes: one officer proposes it, and the other approves."""
        (proposed,) = self.send({**change, "by": OFFICER})
        answer = {"approve": True, "by": SECOND_OFFICER, "reason": "Checked."}
        self.send({"type": "review", "change": orjson.loads(proposed.body)["change"], **answer})

    def status(self, fund: str) -> FundStatus:
        return fund_status(self._engine.managers[DEFAULT_MANAGER], fund)

    def fill(self, order: Json, quantity: int | None = None, id_: str | None = None) -> None:
        trade = {"quantity": quantity or order["quantity"]}
        if "price" in order:
            trade["price"] = order["price"]
        self.send({"type": "fill", "id": id_ or self.new_id("f"), "order": order["id"], **trade})

    def cancel(self, order: Json) -> None:
        self.send({"type": "cancel", "order": order["id"]})

    def routine(self, steps: int) -> None:
        """Ordinary business. Each trade is undone later, so the books do not drift however long it runs."""
        random = self.firm.random
        for _ in range(steps):
            if random.random() < 0.08:
                self._move_prices()
            elif len(self._working) > 6 or (self._working and random.random() < 0.4):
                self._finish(self._working.popleft())
            elif len(self._to_reverse) > 12:
                done = self._to_reverse.popleft()
                side = "sell" if done["side"] == "buy" else "buy"
                order, decision = self.order(done["fund"], side, done["instrument"], done["quantity"])
                if decision["verdict"] in ("pass", "warn"):
                    self.fill(order)
            else:
                self._start_trade()

    def _start_trade(self) -> None:
        random, fund = self.firm.random, self.firm.random.choice(list(FUNDS))
        instrument = random.choice(self.firm.sleeves[random.choice(("credit", "credit", "rates"))])
        if self.firm.instruments[instrument]["market"] == "sse" and self._only_banks_work:
            return
        lots = random.randint(1, max(1, FUNDS[fund][2] // 700))
        order, decision = self.order(fund, random.choice(("buy", "sell")), instrument, lots * _LOT)
        if decision["verdict"] in ("pass", "warn"):
            self._working.append(order)

    def _finish(self, order: Json) -> None:
        filled = order["quantity"] * self.firm.random.choice((0, 1, 2, 2, 2, 2)) // 2
        if filled:
            self.fill(order, filled)
            self._to_reverse.append({**order, "quantity": filled})
        if filled < order["quantity"]:
            self.cancel(order)

    def _move_prices(self) -> None:
        firm, moved = self.firm, {}
        for name in firm.random.sample(firm.sleeves["credit"] + firm.sleeves["rates"], 12):
            opening = self._opening_prices.setdefault(name, firm.prices[name])
            firm.prices[name] = opening + Decimal(firm.random.randrange(-1500, 1500)) / 10_000
            moved[name] = str(firm.prices[name])
        self.send({"type": "price", "prices": moved})
