"""Finds what compliance later answered to a decision, for its explanation."""

import asyncio

import orjson

from monitor.engine.manager import Manager
from monitor.engine.views.search.answers import answers_to, can_be_answered
from monitor.engine.views.search.rows import FoundDecision, key_of_sequels
from monitor.history.search.query import MOST_ROWS, DecisionQuery
from monitor.web.errors import Refusal
from monitor.web.search.process import SearchProcess

SEQUEL_SECONDS = 10


async def later_answers(
    process: SearchProcess, manager: Manager, decision: FoundDecision
) -> list[FoundDecision] | None:
    """None if they could not all be looked for. The explanation is worth having without them."""
    if not can_be_answered(decision) or not decision["date"]:
        return []
    clauses, found, searched = [[key_of_sequels(decision["order"] or "")]], list[FoundDecision](), ""
    try:
        async with asyncio.timeout(SEQUEL_SECONDS):
            # An order is answered while it is valid, and an amend may make that longer.
            while (last := max(map(_last_day, [decision, *found]))) > searched:
                query = DecisionQuery(manager.name, clauses, decision["date"], searched := last)
                query = query._replace(limit=MOST_ROWS, generations=tuple(manager.generations))
                page = orjson.loads(await process.page(query, SEQUEL_SECONDS))
                if page["next"] or page["incomplete"]:
                    return None
                found = [each for each in page["decisions"] if each["order_date"] == decision["order_date"]]
    except (TimeoutError, Refusal):
        return None
    return answers_to(decision, found)


def _last_day(decision: FoundDecision) -> str:
    return max(decision["date"] or "", decision["terms"].get("valid_until", ""))
