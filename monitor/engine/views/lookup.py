"""Finds the fund that a reader names."""

from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.model.errors import UserError, quote, suggest
from monitor.model.names import fold


def find_portfolio(state: State, fund: str | None) -> Portfolio | None:
    return state.portfolios.get(fold(fund)) if fund else None


def require_portfolio(state: State, fund: str) -> Portfolio:
    portfolio = find_portfolio(state, fund)
    if portfolio is None:
        names = [each.name for each in portfolios_in_order(state)]
        raise UserError(f"there is no fund {quote(fund)}: {suggest(fund, names)}")
    return portfolio


def portfolios_in_order(state: State) -> list[Portfolio]:
    return [portfolio for _, portfolio in sorted(state.portfolios.items())]
