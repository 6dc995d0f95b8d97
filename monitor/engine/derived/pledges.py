"""Collateral that repos have locked."""

from collections import Counter
from collections.abc import Iterable

from monitor.engine.stored.book import OTHER_TERMS
from monitor.engine.stored.ledger import by_instrument
from monitor.model.events import Pledge


class Locks:
    """A part-filled repo is both an open order and a contract of one name, and locks its collateral once."""

    def __init__(self) -> None:
        self._claims: dict[tuple[str, str], list[int]] = {}
        self._totals: Counter[str] = Counter()

    def change(self, contract: str, collateral: Iterable[Pledge], sign: int) -> None:
        contract = contract.rstrip(OTHER_TERMS)
        for instrument, quantity in by_instrument(collateral).items():
            claims = self._claims.setdefault((contract, instrument), [])
            before = max(claims, default=0)
            if sign > 0:
                claims.append(quantity)
            else:
                claims.remove(quantity)
            self._totals[instrument] += max(claims, default=0) - before
            if not claims:
                del self._claims[contract, instrument]
            if not self._totals[instrument]:
                del self._totals[instrument]

    def locked(self, instrument: str, but_for: str = "") -> int:
        total = self._totals.get(instrument, 0)
        return total and total - max(
            self._claims.get((but_for.rstrip(OTHER_TERMS), instrument), ()), default=0
        )
