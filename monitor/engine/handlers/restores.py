"""Tells compliance and the desk that a restore has blocked a manager's funds."""

from monitor.engine.gate.admission import why_restored
from monitor.engine.gate.findings import obstacle
from monitor.engine.handlers.orders import open_orders, tell_invalidated
from monitor.engine.state import State
from monitor.model.messages import Message
from monitor.model.outputs import Outbox


def tell_of_restore(state: State, out: Outbox) -> None:
    generation, first_seq = state.restores.generations[-1]
    message = Message("restore.done", seq=first_seq - 1)
    out.alert("restored", {"generation": generation, "message": message})
    for _, portfolio in sorted(state.portfolios.items()):
        findings = obstacle(None, why_restored(portfolio.name, state))
        for record in open_orders(portfolio.reservations.all()):
            tell_invalidated(out, record, portfolio, findings)


def tell_newcomer_of_restore(state: State, out: Outbox) -> None:
    """The archive does not know this manager, which may be new, or may have lost all its events."""
    generation = state.restores.generations[-1].number
    out.alert("restored", {"generation": generation, "message": Message("restore.unknown_manager")})
