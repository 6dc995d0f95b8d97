"""The log of changes and refusals, the pending proposals, and the policy that makes them proposals."""

from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import repeat
from typing import Annotated, NamedTuple

from monitor.engine.handlers.controls.telling import describe_change
from monitor.engine.manager import Manager
from monitor.engine.stored.changes import ChangeTerms, LoggedChange, Proposal
from monitor.engine.views.controls.changes import describe_proposal, has_four_eyes, stamped
from monitor.engine.views.controls.paging import EVERY_ROW, CountText, FlagText, Paced, page_of
from monitor.engine.views.lookup import require_portfolio
from monitor.model.dates import FIRST_DAY, LAST_DAY
from monitor.model.errors import UserError, quote, suggest
from monitor.model.fields import Date, Id, Named
from monitor.model.names import fold
from monitor.model.outputs import MAX_LISTED, Json, some_of
from monitor.model.schema import one_of

CHANGE_KINDS = ("fund", "rulebook", "list", "waiver", "policy", "halt", "resume", "approval", "case")
CHANGE_OUTCOMES = ("applied", "refused", "all")
NAMES_IN_A_DIFFERENCE = ("added", "removed", "changed")
LATEST_CHANGES = 20

MOST_SUGGESTED = 200  # Looking for the nearest of more names would hold decisions up.
_LARGE_PROPOSAL_BYTES = 32 * 1024
_NOT_LOGGED = "one that was approved but changed nothing is not logged"

KindOfChange = Annotated[str, one_of(CHANGE_KINDS)]


class LogQuery(NamedTuple):
    what: KindOfChange | None = None
    outcome: Annotated[str, one_of(CHANGE_OUTCOMES)] = "applied"
    name: Named | None = None
    fund: Id | None = None
    by: Named | None = None
    entry: Named | None = None
    from_: Date | None = None
    until: Date | None = None
    limit: CountText = EVERY_ROW
    after: CountText = EVERY_ROW


class ProposalsQuery(NamedTuple):
    what: KindOfChange | None = None
    fund: Id | None = None
    by: Named | None = None
    effects: FlagText = False
    limit: CountText = EVERY_ROW
    after: CountText = 0


class OneChangeQuery(NamedTuple):
    change: CountText


class PolicyQuery(NamedTuple):
    pass


def logged(manager: Manager, what: str | None, name: str | None = None) -> Iterator[LoggedChange | None]:
    """Newest first, with None for each change of something else, so that every step is short."""
    for change in manager.state.changes.applied[::-1]:
        terms = change.terms
        yield change if what in (None, terms.subject.what) and name in (None, terms.name) else None


def _settled(manager: Manager) -> Iterator[tuple[LoggedChange, str]]:
    """Newest first, each with its outcome."""
    log = manager.state.changes
    applied, refused = zip(log.applied[::-1], repeat("applied")), zip(log.refused[::-1], repeat("refused"))
    return merge(applied, refused, key=_settled_at, reverse=True)


def _settled_at(row: tuple[LoggedChange, str]) -> int:
    return row[0].stamp.seq


def row_of(change: LoggedChange, most: int | None = MAX_LISTED, outcome: str = "applied") -> Json:
    """By default with as many names as an alert has. The counts stay whole."""
    fields = describe_change(change.stamp.seq, change.terms, change.review, most)
    return {**fields, **stamped(change.stamp), "outcome": outcome}


def number_of(change: LoggedChange) -> int:
    return change.review.change if change.review else change.stamp.seq


def _seq(row: LoggedChange | Proposal) -> int:
    return row.stamp.seq


def latest_changes(changes: Iterable[LoggedChange | None]) -> Paced[Json]:
    """The start of one thing's history, which goes with it. The log has the rest."""
    page = yield from page_of("changes", changes, LATEST_CHANGES, _seq, lambda _: True, row_of)
    return {"changes": page["changes"], "total_changes": page["total"]}


def read_log(manager: Manager, query: LogQuery) -> Paced[Json]:
    """Newest first."""
    fund = query.fund and require_portfolio(manager.state, query.fund).key
    if query.name:
        yield from _check_name(manager, query.what, query.name.spelling)

    def is_wanted(change: LoggedChange) -> bool:
        terms, reviewer = change.terms, change.review.by if change.review else ""
        return (
            query.what in (None, terms.subject.what)
            and query.name in (None, fold(terms.name or ""))
            and fund in (None, fold(terms.fund or ""))
            and query.by in (None, fold(terms.by or ""), fold(reviewer))
            and (query.from_ or FIRST_DAY) <= (change.stamp.date or FIRST_DAY) <= (query.until or LAST_DAY)
        )

    refused = 0

    def wanted() -> Iterator[tuple[LoggedChange, str] | None]:
        nonlocal refused
        for change, outcome in _settled(manager):
            if not is_wanted(change):
                yield None
                continue
            for found in _if_it_touches(change, query.entry) if query.entry else (change,):
                refused += found is not None and outcome == "refused"
                yield (found, outcome) if found and query.outcome in (outcome, "all") else None
            yield None

    page = yield from page_of(
        "changes",
        wanted(),
        query.limit,
        _settled_at,
        lambda seq: seq < query.after,
        lambda row: row_of(row[0], outcome=row[1]),
    )
    return page | {"refusals_left_out": refused if query.outcome == "applied" else 0}


def _if_it_touches(change: LoggedChange, entry: str) -> Iterator[LoggedChange | None]:
    """With that name first, where cutting the difference short cannot hide it."""
    difference = change.terms.difference
    for side in NAMES_IN_A_DIFFERENCE:
        names = getattr(difference, side)
        for index, name in enumerate(names):
            if fold(name) == entry:
                fields = sorted(difference.fields, key=lambda each: not each.field.startswith(f"{name}."))
                first = {side: (name, *names[:index], *names[index + 1 :]), "fields": tuple(fields)}
                yield change._replace(terms=change.terms._replace(difference=difference._replace(**first)))
                return
            yield None


def _check_name(manager: Manager, what: str | None, name: str) -> Paced[None]:
    """Or a slip would read as "nobody changed it"."""
    mandates = manager.state.mandates
    standing = {
        "fund": [portfolio.name for portfolio in manager.state.portfolios.values()],
        "rulebook": list(mandates.rulebooks),
        "list": [each for lists in mandates.lists.values() for each in lists],
        "waiver": list(mandates.waivers),
    }
    known = {fold(each): each for kind, names in standing.items() if what in (None, kind) for each in names}
    for change, _ in _settled(manager):
        if fold(name) in known:
            return
        if what in (None, change.terms.subject.what) and change.terms.name:
            known.setdefault(fold(change.terms.name), change.terms.name)
        yield
    if fold(name) not in known:
        advice = suggest(name, list(known.values())[:MOST_SUGGESTED])
        raise UserError(f"no change names {quote(name)}: {advice}")


def _numbered(manager: Manager, number: int) -> Paced[tuple[LoggedChange, str] | None]:
    """The `seq` of its review finds it too."""
    for change, outcome in _settled(manager):
        if number in (number_of(change), change.stamp.seq):
            return change, outcome
        yield
    return None


def read_change(manager: Manager, query: OneChangeQuery) -> Paced[Json]:
    """With every name in its difference."""
    if str(query.change) in manager.state.changes.proposals:
        raise UserError(f"change {query.change} is still a proposal")
    if (found := (yield from _numbered(manager, query.change))) is None:
        raise UserError(f"the log has no change {query.change}: {_NOT_LOGGED}")
    return {"change": row_of(found[0], None, found[1])}


def has_a_large_proposal(manager: Manager) -> bool:
    """Showing one checks it again, in a single step."""
    return any(len(each.raw) > _LARGE_PROPOSAL_BYTES for each in manager.state.changes.proposals.values())


def read_proposals(manager: Manager, query: ProposalsQuery) -> Paced[Json]:
    """Oldest first."""
    fund = query.fund and require_portfolio(manager.state, query.fund).key
    pending = manager.state.changes.proposals

    def is_wanted(terms: ChangeTerms) -> bool:
        is_theirs = query.by in (None, fold(terms.by or ""))
        return (
            is_theirs and query.what in (None, terms.subject.what) and fund in (None, fold(terms.fund or ""))
        )

    def in_brief(proposal: Proposal) -> Json:
        row: Json = dict(describe_proposal(manager, proposal))
        del row["event"]
        whole = row["difference"]
        return row | {"difference": whole | {part: whole[part][:MAX_LISTED] for part in whole["counts"]}}

    rows = (
        each if key in pending and is_wanted(each.terms) else None for key, each in pending.copy().items()
    )
    return (yield from page_of("proposals", rows, query.limit, _seq, lambda seq: seq > query.after, in_brief))


def read_proposal(manager: Manager, query: OneChangeQuery) -> Paced[Json]:
    """With its whole difference, and its event as it was sent."""
    pending = manager.state.changes.proposals
    if proposal := pending.get(str(query.change)):
        return {"proposal": describe_proposal(manager, proposal)}
    if found := (yield from _numbered(manager, query.change)):
        change, outcome = found
        signed = f" by {quote(change.review.by)}" if change.review and outcome == "refused" else ""
        raise UserError(
            f"change {query.change} is not pending: it was {outcome}{signed} on {change.stamp.date}; "
            f"see `monitor controls change {query.change}` or /v1/changes/{query.change}"
        )
    advice = f"use one of {some_of(list(pending))}" if pending else "none is"
    raise UserError(f"no proposal {query.change} is pending: {advice}; {_NOT_LOGGED}")


def read_policy(manager: Manager, _: PolicyQuery) -> Paced[Json]:
    now = {"four_eyes": has_four_eyes(manager), "proposals": len(manager.state.changes.proposals)}
    return now | (yield from latest_changes(logged(manager, "policy")))
