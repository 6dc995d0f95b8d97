"""After an empty page: which of its filters find nothing even alone."""

from collections.abc import Callable, Iterable

from monitor.history.search.query import LAST_SEQ, DecisionPage, DecisionQuery

_PEOPLE = ("trader", "officer")  # Only decisions know them. The manager knows every other name.


def unmatched_filters(
    query: DecisionQuery,
    page: DecisionPage,
    search: Callable[[DecisionQuery], DecisionPage],
    keys_of: Callable[[str], Iterable[str]],
) -> dict[str, list[str]]:
    """By kind, with the folded names of that kind that there are. The page has indexed all that it reads."""
    if not _is_empty(page):
        return {}
    *filters, reality = query.clauses
    found = {}
    for keys in filters:
        kind = keys[0].partition(":")[0]
        if _is_empty(search(query._replace(clauses=[keys, reality], before=(LAST_SEQ, 0), limit=1))):
            others = (key.partition(":") for key in (keys_of(kind) if kind in _PEOPLE else ()))
            found[kind] = sorted({name for each, _, name in others if each == kind})
    return found


def _is_empty(page: DecisionPage) -> bool:
    return not (page["decisions"] or page["next"] or page["incomplete"])
