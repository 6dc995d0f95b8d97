"""A search of a source of history, for a command. The last day is replayed, and the others are looked up."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import chain
from math import inf

from monitor.engine.manager import Manager
from monitor.engine.views.controls.paging import at_once
from monitor.engine.views.search import recording as at
from monitor.engine.views.search.hints import SearchHint, search_hints
from monitor.engine.views.search.meanings import meanings
from monitor.history.replay import History
from monitor.history.search.finder import MOST_BYTES, Finder
from monitor.history.search.index import IN_MEMORY, SearchIndex
from monitor.history.search.query import LAST_SEQ, DecisionPage, DecisionQuery, clauses_of, place_before
from monitor.history.search.unmatched import unmatched_filters
from monitor.history.stores import Store
from monitor.model.dates import Day
from monitor.model.errors import UserError
from monitor.service.decision_log import DecisionLog, unpacked


class _NoCheckpoints(Store):
    """In place of a file, which was replayed whole."""

    name, partitions = "", 1

    def bounds(self, partition: int) -> tuple[int, int]:
        return 0, 0


def search_history(
    history: History,
    filters: Mapping[str, str],
    dates: tuple[Day, Day],
    *,
    dry_runs: bool,
    after: str | None,
    limit: int,
    index_file: str | None,
) -> tuple[Manager, DecisionPage, list[SearchHint]]:
    place_before(after, 0)  # A bad cursor is refused before any replay.
    if index_file and history.source.store is None:
        raise UserError("--index needs a source with checkpoints: --data, --broker or an archive's folder")
    with closing(SearchIndex(index_file or IN_MEMORY)) as index, closing(SearchIndex()) as latest:
        log = DecisionLog(0)
        for step in history.steps(None, log.prepare, lambda _: False):
            log.add(step.manager, step.entry.received, step.outputs)
        manager = history.manager()
        names = {kind: chain(*meanings(manager, kind, text)) for kind, text in filters.items()}
        before = place_before(after, manager.seq)
        query = DecisionQuery(
            manager.name, clauses_of(names, dry_runs), *dates, before, limit, tuple(manager.generations)
        )
        blocks = log.of(manager.name).all_blocks()
        latest.extend(manager.name, blocks)
        below = unpacked(blocks[0])[0][at.SEQ] if blocks else manager.seq + 1
        with (history.source.store or _NoCheckpoints)() as store, index.reporting():
            finder = Finder(store, manager.name, index)
            if index_file:
                finder.check_origin()
            most_bytes = inf if index_file else MOST_BYTES

            def search(asked: DecisionQuery) -> DecisionPage:
                return finder.page(asked, latest.find(asked, 1, LAST_SEQ), below, most_bytes=most_bytes)

            def keys_of(kind: str) -> Iterator[str]:
                return chain(index.keys_of(manager.name, kind), latest.keys_of(manager.name, kind))

            page = search(query)
            unmatched = unmatched_filters(query, page, search, keys_of)
        return manager, page, at_once(search_hints(manager, filters, unmatched, query.is_dated))
