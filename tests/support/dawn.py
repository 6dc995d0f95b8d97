"""A manager that was left on the trading day before the latest, and what its senders do on the latest."""

from datetime import datetime, timedelta

from monitor.rules.shipped import shipped_calendar
from monitor.service.clock import SHANGHAI
from tests.support.events import fill, opening, order, probe


class Dawn:
    def __init__(self):
        now, calendar = datetime.now(SHANGHAI), shipped_calendar()
        hour = 6 if now.hour not in (5, 6) else 3  # So that no day begins during the test.
        self.settings = {"clock": "on", "day_at": f"{hour}:00"}
        tomorrow = (now + timedelta(days=1, hours=-hour)).date().isoformat()
        self.today = calendar.add_trading_days(tomorrow, -1)
        self.yesterday = calendar.add_trading_days(self.today, -1)

    def evening(self):
        """An order of 200,000 is open, and stays so."""
        day, *reference, valuation = opening()
        reference = [{**each, "maturity": "2099-06-30"} if "maturity" in each else each for each in reference]
        valued = shipped_calendar().add_trading_days(self.yesterday, -1)
        opened = order("old", 200_000, valid_until=self.today)
        return [{**day, "date": self.yesterday}, *reference, {**valuation, "date": valued}, opened]

    def morning(self):
        """After it the fund has room for 50,000: 10% of 950 million, less 600,000 and 300,000 held."""
        return [
            fill("today's", 300_000, date=self.today),
            {"type": "adjustment", "id": "r", "fund": "F1", "reason": "redemption", "cash": -50_000_000},
            {"type": "cancel", "order": "old", "date": self.yesterday},
            probe("undated"),
            order("dated", 50_000, date=self.today),
            {"type": "cancel", "order": "dated", "date": self.today},
            order("beyond", 50_001, date=self.today),
        ]

    def wrong(self, outputs):
        """What is amiss in the morning's outputs."""
        decisions = {each["request"]: each for each in outputs if each["type"] == "decision"}
        expected = {"undated": "50000", "dated": None, "beyond": "50000"}
        answers = [decisions[name] for name in expected]
        return [each for each in outputs if each["type"] == "reject"] + [
            each
            for each in answers
            if (each["date"], each.get("max_quantity")) != (self.today, expected[each["request"]])
        ]
