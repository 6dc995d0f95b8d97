"""One group's sums under one rule."""

from typing import TypedDict

from monitor.model.dates import Day


class WhichReading(TypedDict, total=False):
    """Of a rule that has several."""

    on: Day  # The day whose balance it counts.
    nets: list[str]  # The exchanges whose nets it subtracts.


class Gauge:
    """What is held, and what open orders could add."""

    __slots__ = ("base", "group", "reserved_base", "reserved_value", "unsure", "value", "which")

    def __init__(self, group: str | None) -> None:
        self.group = group
        self.value = self.base = 0  # Of holdings. The fund's figures are added on reading.
        self.reserved_value = self.reserved_base = 0  # Of open adverse orders.
        self.unsure = 0  # The quantity held that lacks a fact which the rule needs.
        self.which: WhichReading | None = None

    def is_empty(self) -> bool:
        return not (self.value or self.base or self.reserved_value or self.reserved_base or self.unsure)

    def under(self, which: WhichReading, shift: int, reserved_value: int, reserved_base: int) -> "Gauge":
        """A copy for one reading, whose value is `shift` above that of the figure itself."""
        gauge = Gauge(self.group)
        gauge.value, gauge.base, gauge.unsure, gauge.which = self.value + shift, self.base, self.unsure, which
        gauge.reserved_value, gauge.reserved_base = reserved_value, reserved_base
        return gauge


class Gauges(dict[str | None, Gauge]):
    """Indexing adds a gauge that is missing. What only reads uses `get`."""

    def __missing__(self, group: str | None) -> Gauge:
        gauge = self[group] = Gauge(group)
        return gauge
