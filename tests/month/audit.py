"""Holds what the monitor says against the books. It notes each disagreement, and counts what was reached."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

from tests.month.custodian import CASH_FLOOR, LEVERAGE, REPO_BALANCE, broken, objections
from tests.month.days import EXCHANGES, after, is_trading
from tests.month.ledger import BANK

# Kinds and codes of alert that say nothing against the books. The large flows move NAV by over 5%.
ROUTINE = ("order_blocked", "order_warned", "limit_near", "deadline_near", "suspect.nav")
CASH_ALERTS = ("overdraft", "cash_ahead")


class Audit:
    """Each method takes the books as they are once the event has been entered in them."""

    def __init__(self):
        self.faults = defaultdict(list)
        self.reached = Counter()
        self._open = {}  # Each open breach's deadline.
        self._told_overdue = set()
        self._open_on = {}  # The breaches that were open at each close.
        self._broken_last_night = set()
        self._closed_today = set()

    def decision(self, books, trade, open_trades, decision):
        blocks = {hit["rule"] for hit in decision["hits"] if hit["action"] in ("block", "hold")}
        real = objections(books, trade, open_trades)
        if false := blocks - real - _granted(books, trade):
            self._note("false block", books, trade, false, decision["hits"])
        if missed := real - blocks:
            self._note("missed block", books, trade, missed)
        if decision["verdict"] == "block":
            self.reached.update(f"blocked by {rule}" for rule in blocks)
            self._largest(books, trade, open_trades, int(decision["max_quantity"]))

    def _largest(self, books, trade, open_trades, most):
        if most and (real := objections(books, trade.of(most), open_trades)):
            self._note("missed block", books, trade, f"max_quantity {most}", real)
        if not objections(books, trade.of(most + 1), open_trades) and not _granted(books, trade):
            self._note("false block", books, trade, f"max_quantity {most}")
        self.reached["exact max_quantity"] += most > 0
        self.reached["exact max_quantity beside open orders"] += bool(most and open_trades)

    def ordinary(self, books, purpose, trade, decision):
        """No limit excuses stopping these."""
        if decision["verdict"] in ("pass", "warn"):
            self.reached[purpose] += 1
            self.reached[f"{purpose} in breach"] += LEVERAGE in self._open
            self.reached[f"{purpose} on a make-up day"] += not is_trading(books.today)
        else:
            self._note("false block", books, purpose, trade, decision["hits"])

    def event(self, books, type, alerts, open_orders, stated=None):
        """`stated` is the books of a statement's own night."""
        now = broken(books)
        causes = now if type == "close" and is_trading(books.today) else now - {CASH_FLOOR}
        on_statement = broken(stated, on_statement=True) if stated else set()
        opened = set()
        for alert in alerts:
            kind, limit = alert["kind"], (alert.get("rule"), alert.get("group"))
            if kind == "breach_opened":
                opened.add((limit, date.fromisoformat(alert["opened"])))
                self._opened(books, limit, alert, has_cause=limit in causes | on_statement)
            elif kind == "breach_closed":
                del self._open[limit]
                self._closed_today.add(limit)
                self.reached[f"{limit[0]} closed"] += 1
                if limit in now:
                    self._note("missed breach", books, "closed while broken", limit)
            elif kind == "breach_overdue" and self._open[limit] < books.today:
                self._told_overdue.add((limit, self._open[limit]))
                self.reached[f"{limit[0]} overdue"] += 1
            elif kind.startswith("breach_") or kind == "trade_violation":
                self._note("false breach", books, alert)
            elif kind == "order_invalidated":
                self._invalidated(books, alert["order"], open_orders)
            elif kind == "stated_limit_exceeded" and limit in on_statement:
                continue
            elif kind not in (*ROUTINE, *CASH_ALERTS) and alert["code"] not in ROUTINE:
                self._note("difference", books, alert)
        if missed := causes - self._open.keys():
            self._note("missed breach", books, type, missed)
        if stated:
            self._night_is_covered(stated, on_statement, opened)

    def _invalidated(self, books, order, open_orders):
        others = [trade for id, trade in open_orders.items() if id != order]
        if not objections(books, open_orders[order], others):
            self._note("false block", books, "invalidated", open_orders[order])

    def _opened(self, books, limit, alert, has_cause):
        opened = date.fromisoformat(alert["opened"])
        self._open[limit] = deadline = opened if limit == CASH_FLOOR else after(opened, 10, is_trading)
        self.reached[f"{limit[0]} opened"] += 1
        # The desk fills only what was approved, so no breach is its doing.
        if not has_cause or (alert["cause"], alert["deadline"]) != ("passive", str(deadline)):
            self._note("false breach", books, alert)

    def _night_is_covered(self, stated, limits, opened):
        seen_live = self._open_on.get(stated.today, set())
        told_late = {limit for limit, day in opened if day <= stated.today}
        self.reached["night in breach"] += bool(limits)
        self.reached.update(f"{rule} that only a statement shows" for rule, _ in limits - seen_live)
        if missed := limits - seen_live - told_late:
            self._note("missed breach", stated, "statement", missed)

    def close(self, books, alerts):
        self._cash_alerts(books, alerts)
        now, self._open_on[books.today] = broken(books), set(self._open)
        if stale := self._open.keys() - now - (set() if is_trading(books.today) else {CASH_FLOOR}):
            self._note("false breach", books, "still open", stale)
        if gap := now & self._broken_last_night & self._closed_today & {LEVERAGE, REPO_BALANCE}:
            self._note("missed breach", books, "closed between two nights in breach", gap)
        if untold := {each for each in self._open.items() if each[1] < books.today} - self._told_overdue:
            self._note("missed breach", books, "not told overdue", untold)
        self._broken_last_night, self._closed_today = now, set()

    def _cash_alerts(self, books, alerts):
        horizon = after(books.today, 1, is_trading)
        lowest = min(balance for day, balance in books.ladder().items() if day <= horizon)
        real = {"cash_ahead": -lowest} if lowest < 0 else {}
        if books.ledger[BANK] < 0:
            real = {"overdraft": -books.ledger[BANK]}
        told = {a["kind"]: Decimal(a["amount"]) for a in alerts if a["kind"] in CASH_ALERTS}
        self.reached.update(real.keys())
        if told != real:
            self._note("difference", books, told, real)

    def figures(self, books, status):
        ledger = books.ledger
        ours = {"bank_cash": ledger[BANK], "gross_assets": ledger.total_assets, "nav": ledger.nav}
        theirs = {name: Decimal(status[name]) for name in ours}
        self.reached["figures compared"] += 1
        if theirs != ours:
            self._note("difference", books, theirs, ours)

    def _note(self, fault, books, *facts):
        self.faults[fault].append(" ".join(map(str, (books.today, *facts))))


def _granted(books, trade):
    """In a breach of leverage, the gate gives no credit for netting against the day's other trades."""
    in_breach = LEVERAGE in broken(books)
    return {"leverage"} if in_breach and trade.market in EXCHANGES and trade.side != "sell" else set()
