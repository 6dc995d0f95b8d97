"""From a statement to a `valuation` event."""

from monitor.files.imports.job import Job, event_of
from monitor.files.imports.layouts import STATEMENT
from monitor.files.imports.summary import count
from monitor.files.imports.titles import refuse_foreign_currency
from monitor.files.statement.accounts import read_accounts, yuan
from monitor.files.statement.amortised import gain_on_assets, says_amortised
from monitor.files.statement.book import StatementBook
from monitor.files.statement.checks import check_shares, check_totals, is_liability, restate_total_at_market
from monitor.files.statement.classes import share_classes
from monitor.files.statement.contracts import complete
from monitor.files.statement.footer import read_footer, statement_date
from monitor.files.statement.holdings import security_names, vet_pledges
from monitor.files.statement.pending import name_unread_due_dates
from monitor.files.statement.trades import with_traded_terms
from monitor.files.tables.table import Row
from monitor.model.wire import Fields


def import_valuation(job: Job) -> list[Fields]:
    table = job.table(
        STATEMENT, lambda found: read_footer([Row(found, line) for line in found.body]).amount("nav")
    )
    if (unit := job.stated_unit(table, "value")) not in (None, "元"):
        raise Row(table, table.header_line).error(
            "value", f"amounts are in {unit}; ask for the statement in yuan"
        )
    refuse_foreign_currency(table)
    job.name_unread_columns(table, only_weighty=True)  # The totals prove that the others add nothing.
    roots, other_rows = read_accounts(table)
    footer = read_footer(other_rows)
    day = statement_date(job, table, other_rows)
    is_amortised = restate_total_at_market(roots, footer, job.summary) or says_amortised(table)
    liability_sign = check_totals(table, roots, footer)
    nav = footer.figures["nav"].amount
    nav_at_cost = nav - gain_on_assets(roots) if is_amortised else None
    check_shares(roots, nav, nav_at_cost, job.summary)
    if "total_assets" not in footer.figures:
        job.summary.note("no row has total assets (资产类合计), so they were not checked or passed on")
    leaves = [leaf for root in roots for leaf in root.leaves()]
    book = StatementBook(job, day, security_names(leaves))
    for leaf in leaves:
        book.enter(leaf, leaf.value * (-liability_sign if is_liability(leaf) else 1))
    name_unread_due_dates(job, (leaf for leaf in leaves if leaf.value and leaf not in book.pending), day)
    positions = book.positions()
    contracts = complete(job, with_traded_terms(job, table, book.contracts, day), day)
    vet_pledges(job, positions, has_repos=any(contract["side"] == "repo" for contract in contracts))
    job.summary.headline = (
        f"{job.fund} on {day}: NAV {yuan(nav)}, cash {yuan(book.balances['cash'])}, "
        f"{count(len(positions), 'position')}, {count(len(contracts), 'contract')}; the totals agree"
    )
    valuation = event_of(type="valuation", fund=job.fund, date=day, nav=nav, **book.balances, **book.others())
    return [
        valuation
        | event_of(
            pending=list(book.pending.values()) or None,
            total_assets=footer.amount("total_assets"),
            classes=share_classes(job, footer, nav_at_cost),
            fees=footer.fees(),
        )
        | {"positions": positions, "contracts": contracts}
    ]
