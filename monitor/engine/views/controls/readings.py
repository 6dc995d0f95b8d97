"""The readings by name: the parameters of each, and what answers it. The API and the CLI both ask here."""

from collections.abc import Callable
from typing import Any

from monitor.engine.manager import Manager
from monitor.engine.views.controls import lists, log, register, rulebooks, terms, waivers
from monitor.engine.views.controls.paging import CountText, Paced
from monitor.model.dates import Day
from monitor.model.errors import InvalidEvent, UserError, quote, suggest
from monitor.model.messages import Message
from monitor.model.outputs import Json
from monitor.model.schema import hints_of, reader_of
from monitor.model.wire import Fields

_READINGS: dict[str, tuple[Any, Callable[[Manager, Any], Paced[Json]]]] = {
    "lists": (lists.ListsQuery, lists.read_lists),
    "list": (lists.OneListQuery, lists.read_list),
    "rulebooks": (rulebooks.RulebooksQuery, rulebooks.read_rulebooks),
    "rulebook": (rulebooks.OneRulebookQuery, rulebooks.read_rulebook),
    "difference": (rulebooks.TwoRulebooksQuery, rulebooks.read_difference),
    "funds": (terms.AllTermsQuery, terms.read_all_terms),
    "fund": (terms.FundTermsQuery, terms.read_terms),
    "waivers": (waivers.WaiversQuery, waivers.read_waivers),
    "changes": (log.LogQuery, log.read_log),
    "change": (log.OneChangeQuery, log.read_change),
    "proposals": (log.ProposalsQuery, log.read_proposals),
    "proposal": (log.OneChangeQuery, log.read_proposal),
    "policy": (log.PolicyQuery, log.read_policy),
    "cases": (register.RegisterQuery, register.read_register),
    "case": (register.OneCaseQuery, register.read_case),
}


def parameters_of(reading: str) -> dict[str, Any]:
    """Each with its annotation."""
    return {name.rstrip("_"): hint for name, hint in hints_of(_READINGS[reading][0]).items()}


class ControlsReading:
    """Its parameters are text, and are read before any history is, so that a mistake is told at once."""

    def __init__(self, name: str, fields: Fields) -> None:
        self.name = name
        record, self._read = _READINGS[name]
        _check_parameters(parameters_of(name), fields)
        self.query = reader_of(record)(fields)
        first, last = getattr(self.query, "from_", None), getattr(self.query, "until", None)
        if first and last and last < first:
            raise InvalidEvent("until", Message("date.before_from", date=last, first=first))

    @property
    def on(self) -> Day | None:
        """If it is past, only a replay up to that day can answer."""
        return getattr(self.query, "on", None)

    @property
    def tries_proposals(self) -> bool:
        return self.name == "proposal" or getattr(self.query, "effects", False)

    def needs_a_copy(self, manager: Manager) -> bool:
        """It would change a live manager, or hold its decisions up."""
        is_long = self.name == "difference" or (
            self.name == "proposals" and log.has_a_large_proposal(manager)
        )
        return self.tries_proposals or is_long

    def steps(self, manager: Manager) -> Paced[Json]:
        head: Json = {"manager": manager.name, "date": manager.today, "seq": manager.seq}
        head["has_records"] = manager.state.switches.signed_changes
        return head | (yield from self._read(manager, self.query))


def _check_parameters(hints: dict[str, Any], fields: Fields) -> None:
    """None is passed over, or a slip in a filter would go unseen."""
    for name, value in fields.items():
        if name not in hints:
            raise UserError(
                f"there is no parameter {quote(name)}: {suggest(name, [*hints, 'at', 'manager'])}"
            )
        text = "" if value is None else str(value)
        is_count = text.isascii() and text.isdigit() and len(text) < 19 and int(text)
        if hints[name] is CountText and text.strip() and not is_count:
            raise UserError(f"{name} must be a whole number, from 1, not {quote(text)}")
