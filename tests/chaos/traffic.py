"""Seeded trading for several managers, and a client that sends it steadily and times the answers."""

import itertools
import random
import threading
import time
from collections import deque
from typing import NamedTuple

import orjson
from confluent_kafka import OFFSET_BEGINNING, TopicPartition

from monitor.rules.shipped import shipped_calendar
from tests.support.events import TODAY, fill, opening, topic_of
from tests.web.signatures import FOUR_EYES, OFFICERS, review

BONDS = [f"B{n}" for n in range(40)]
# By default librdkafka waits a minute for an answer, however soon Kafka has new leaders.
LEAVES_A_HUNG_BROKER = {"socket.timeout.ms": 5000, "topic.metadata.refresh.interval.ms": 3000}


def valuation(manager, date):
    positions = [{"instrument": "GOV", "quantity": 4_000_000, "price": 100}]
    positions += [{"instrument": bond, "quantity": 110_000, "price": 100} for bond in BONDS]
    book = {"nav": 10**9, "cash": 160_000_000, "positions": positions}
    return {"type": "valuation", "manager": manager, "fund": "F1", "date": date, **book}


def setup(manager):
    """Eight issuers, each at 5.5% of NAV."""
    bond = {"type": "instrument", "manager": manager, "kind": "corporate", "market": "sse"}
    terms = {"issue_size": 10**9, "maturity": "2030-06-30"}
    bonds = [{**bond, **terms, "id": name, "issuer": f"I{n % 8}"} for n, name in enumerate(BONDS)]
    return [*opening(manager)[:-1], *bonds, valuation(manager, "2026-03-02")]


def trading(seed, managers):
    """Without end. A fill that is lost or counted twice changes the figures in later decisions."""
    rng, working = random.Random(seed), deque()
    for n in itertools.count():
        manager, roll = rng.choice(managers), rng.random()
        if roll < 0.02:
            prices = {rng.choice(BONDS): rng.randrange(9900, 10100) / 100}
            yield {"type": "price", "manager": manager, "prices": prices}
        elif roll < 0.022:
            yield {"type": "list", "manager": manager, "name": "no_buy", "entries": rng.sample(BONDS, 1)}
        elif roll < 0.025:
            yield {"type": "fill", "manager": manager, "id": f"malformed{n}"}
        elif roll < 0.035:
            orders = [_order(rng, manager, f"{n}.{place}") for place in range(rng.randrange(2, 6))]
            orders[-1]["quantity"] = rng.choice((1, 900_000))
            working += orders if orders[-1]["quantity"] == 1 else []
            yield {"type": "basket", "manager": manager, "id": f"k{n}", "orders": orders}
        elif roll < 0.1:
            yield _order(rng, manager, n) | {"side": "buy", "quantity": 900_000}
        elif len(working) < 100:
            working.append(_order(rng, manager, n))
            yield working[-1]
        else:
            order = working.popleft()
            end = {"type": "cancel"} if roll < 0.3 else {**order, "type": "fill", "id": f"f{n}"}
            yield {**end, "manager": order["manager"], "order": order["id"]}


def mornings(managers):
    """For each trading day after the first: its date, and the events that start it."""
    today = TODAY
    while True:
        yesterday, today = today, shipped_calendar().add_trading_days(today, 1)
        days = [{"type": "day", "date": today, "manager": manager} for manager in managers]
        yield today, [*days, *(valuation(manager, yesterday) for manager in managers)]


def trading_days(seed, managers, events_a_day):
    events = trading(seed, managers)
    for _, morning in mornings(managers):
        yield from itertools.islice(events, events_a_day)
        yield from morning


def with_controls(events, seed, managers):
    """The same, signed, with edits of a list and entries in a case. Every other manager has four eyes on."""
    rng, by = random.Random(seed), {"by": OFFICERS[0]}
    for manager in managers[::2]:
        yield {**FOUR_EYES, "manager": manager}
    for manager in managers:  # Without an order, and it takes the issuer I0 into breach.
        yield fill("breach", 500_000, instrument=BONDS[0], manager=manager)
    for n, event in enumerate(events):
        yield event | by if event["type"] == "list" else event
        own = {"manager": rng.choice(managers), **by}
        if n % 100 == 0:
            yield {
                "type": "list",
                "name": "no_buy",
                rng.choice(("add", "remove")): [rng.choice(BONDS)],
                **own,
            }
        elif n % 100 == 50:
            entry = rng.choice(
                ({"note": f"n{n}"}, {"notice": TODAY}, {"replied": TODAY}, {"cause": "passive"})
            )
            yield {"type": "case", "fund": "F1", "rule": "issuer", "group": "I0", **entry, **own}


def _order(rng, manager, n):
    terms = {"side": rng.choice(("buy", "sell")), "instrument": rng.choice(BONDS), "price": 100}
    return {
        "type": "order",
        "manager": manager,
        "id": f"o{n}",
        "fund": "F1",
        **terms,
        "quantity": rng.randrange(1, 3000),
    }


class Sent(NamedTuple):
    raw: bytes
    after: dict[str, int]  # The last offset of each topic that was acknowledged before it was sent.


class Client(threading.Thread):
    """Open loop: it keeps its rate whether or not answers come. It reviews each proposal that it hears of."""

    def __init__(self, rig, events, rate):
        super().__init__(daemon=True)
        self.sent = {}  # By topic and offset.
        self.asked_at = {}  # By order.
        self.answered_at = {}
        self.errors = []
        self._rig, self._events, self._rate = rig, events, rate
        self._orders = []
        self._reviewed = set()
        self._acknowledged = {}
        self._stopping = threading.Event()
        self._producer = rig.new_producer(**{"message.timeout.ms": 0}, **LEAVES_A_HUNG_BROKER)

    def run(self):
        consumer = self._rig.new_consumer(**LEAVES_A_HUNG_BROKER)
        topics = map(self._rig.connection.topic, ("decisions", "alerts.data"))
        consumer.assign([TopicPartition(topic, 0, OFFSET_BEGINNING) for topic in topics])
        start, count = time.monotonic(), 0
        while not self._stopping.is_set():
            while count < (time.monotonic() - start) * self._rate:
                self.send(next(self._events))
                count += 1
            self._producer.poll(0)
            for message in consumer.consume(10_000, 0.02):
                if not message.error():
                    self._hear(orjson.loads(message.value()))
        consumer.close()

    def _hear(self, output):
        if output["type"] == "decision":
            self.answered_at.setdefault(output["request"], time.monotonic())
        elif output["kind"] == "change_proposed" and output["id"] not in self._reviewed:
            self._reviewed.add(output["id"])
            self.send(review(output, approve=output["seq"] % 3 > 0, manager=output["manager"]))

    def send(self, event):
        topic, sent = topic_of(event), Sent(orjson.dumps(event), self._acknowledged)

        def report(error, message):
            if error:
                self.errors.append(error)
            else:
                self.sent[topic, message.offset()] = sent
                self._acknowledged = {**self._acknowledged, topic: message.offset()}

        if event["type"] == "order":
            self.asked_at[event["id"]] = time.monotonic()
            self._orders.append((event["manager"], event["id"]))
        self._producer.produce(self._rig.connection.topic(topic), sent.raw, on_delivery=report)

    def flush(self):
        assert self._producer.flush(120) == 0

    def finish(self):
        self._stopping.set()
        self.join()
        self.flush()

    def resumed_after(self, moment, managers):
        """Seconds until every manager had answered an order sent since that moment, or None so far."""
        first = {}
        for manager, order in reversed(self._orders[:]):
            if self.asked_at[order] < moment:
                break
            first[manager] = order
        answers = [self.answered_at.get(first.get(manager)) for manager in managers]
        return None if None in answers else max(answers) - moment
