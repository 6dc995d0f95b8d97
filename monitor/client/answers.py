"""What the client gives back, and what it needs of the way to the service."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Protocol

from monitor.model.errors import UserError
from monitor.model.outputs import Json


class GateError(UserError):
    """The service refused, or cannot be reached. Do not trade."""


class Outage(GateError):
    """Trying again may help."""


@dataclass(frozen=True)
class Decision:
    """True only if the order may go to the market."""

    request: str
    order: str | None
    verdict: str  # pass, warn, hold or block.
    reasons: tuple[str, ...] = ()
    max_quantity: Decimal | None = None
    timed_out: bool = False  # A block by the client itself, which got no answer.
    output: Json = field(default_factory=dict, repr=False)  # The service's decision, whole.
    would: str | None = None  # The real verdict, block or hold, where a fund that only observes got `warn`.
    orders: tuple["Decision", ...] = ()  # Of a basket that was checked: one for each order, in its place.

    @property
    def approved(self) -> bool:
        return self.verdict in ("pass", "warn")

    def __bool__(self) -> bool:
        return self.approved

    @classmethod
    def of(cls, output: Json) -> "Decision":
        reasons = tuple(hit["message"] for hit in output["hits"])
        most = Decimal(output["max_quantity"]) if "max_quantity" in output else None
        verdict, would = output["verdict"], output.get("would")
        return cls(output["request"], output.get("order"), verdict, reasons, most, output=output, would=would)


def with_orders(basket: Decision, ids: Sequence[str], parts: Sequence[Json] = ()) -> Decision:
    """Without decisions of their own, as when a basket is refused whole, its orders share its block."""
    if not parts:
        return replace(basket, orders=tuple(replace(basket, request=id_, order=id_) for id_ in ids))
    hits = ((part["request"], hit) for part in parts for hit in part["hits"] if hit["rule"] != "basket")
    reasons = tuple(f"{id_}: {hit['message']}" for id_, hit in hits)
    return replace(basket, reasons=reasons, orders=tuple(map(Decision.of, parts)))


@dataclass(frozen=True)
class Difference:
    """An order that the gate holds differently."""

    order: str
    date: str | None
    kind: str  # only_at_gate, only_at_oms or differs.
    status: str  # At the gate.
    fields: Json  # Each that differs, with its `oms` and `gate` values.
    actions: tuple[str, ...]
    advice: tuple[str, ...]  # The actions in words.
    gate: Json | None  # The order as the gate has it.


@dataclass(frozen=True)
class Reconciliation:
    """The order system's open orders beside the gate's, as of `seq`."""

    seq: int
    agreed: int
    differences: tuple[Difference, ...]
    invalidated: tuple[Json, ...]  # Open orders that would now be blocked: `order`, `date` and `rules`.

    @classmethod
    def of(cls, answer: Json) -> "Reconciliation":
        def difference(row: Json) -> Difference:
            actions = tuple(row["actions"])
            advice = tuple(answer["advice"][action]["text"] for action in actions)
            facts = {name: row[name] for name in ("order", "date", "kind", "status", "fields", "gate")}
            return Difference(**facts, actions=actions, advice=advice)

        differences = tuple(map(difference, answer["differences"]))
        return cls(answer["seq"], answer["agreed"], differences, tuple(answer["invalidated"]))


AnswerTest = Callable[[list[Json]], bool]
Query = list[tuple[str, str]]


class Transport(Protocol):
    async def start(self, on_decision: Callable[[Json], None] | None) -> None:
        """From now on, each of the manager's decisions goes to `on_decision`, once."""

    async def ask(
        self, topic: str, raw: bytes, request: str, answers: AnswerTest, trace: bytes | None
    ) -> list[Json]:
        """The first decision on that request, after those on its orders if it is a basket.

        Where decisions are broadcast, `answers` picks them out.
        """

    async def send(self, topic: str, events: Sequence[bytes]) -> None:
        """Returns once they are stored."""

    async def read(self, path: str, query: Query, body: bytes | None = None) -> Json:
        """Asks a route of the HTTP API about the manager."""

    async def close(self) -> None: ...
