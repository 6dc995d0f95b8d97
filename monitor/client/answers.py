"""What the client gives back, and what it needs of the way to the service."""

from collections.abc import Callable
from dataclasses import dataclass, field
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

    @property
    def approved(self) -> bool:
        return self.verdict in ("pass", "warn")

    def __bool__(self) -> bool:
        return self.approved

    @classmethod
    def of(cls, output: Json) -> "Decision":
        reasons = tuple(hit["message"] for hit in output["hits"])
        most = Decimal(output["max_quantity"]) if "max_quantity" in output else None
        return cls(output["request"], output.get("order"), output["verdict"], reasons, most, output=output)


class Transport(Protocol):
    async def start(self, on_decision: Callable[[Json], None] | None) -> None:
        """From now on, each of the manager's decisions goes to `on_decision`, once."""

    async def ask(
        self, topic: str, raw: bytes, request: str, answers: Callable[[Json], bool], trace: bytes | None
    ) -> Json:
        """The first decision on that request. Where decisions are broadcast, `answers` picks it out."""

    async def send(self, topic: str, raw: bytes) -> None:
        """Returns once the event is stored."""

    async def close(self) -> None: ...
