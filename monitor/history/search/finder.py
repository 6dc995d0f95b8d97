"""Searches one manager's decisions from the newest back, and indexes only as far back as a page needs."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from math import inf
from time import monotonic
from typing import NamedTuple

from monitor.engine.views.search.recording import Logged
from monitor.engine.views.search.rows import shown
from monitor.history.replay import History
from monitor.history.search.index import SearchIndex, SpanOffsets
from monitor.history.search.query import (
    LAST_SEQ,
    DecisionPage,
    DecisionPlace,
    DecisionQuery,
    cursor_at,
    place_of,
)
from monitor.history.sources import Source
from monitor.history.stores import ArchiveNeeded, Store, exactly
from monitor.history.stretches import stretches_of
from monitor.model.dates import LAST_DAY, add_days
from monitor.model.journal import partition_of
from monitor.service.checkpoints import Standing
from monitor.service.decision_log import DecisionLog

MOST_BYTES = 256 * 1024 * 1024  # Of an index in memory. A full one is emptied.
_MOST_BATCH_BLOCKS = 1024


class _Span(NamedTuple):
    """A stretch in which the manager had events, or the part of the last one that no log covers."""

    number: int  # Of the stretch.
    offsets: SpanOffsets
    before: Standing  # With the first date that it may have.
    after: Standing

    def may_have(self, query: DecisionQuery) -> bool:
        is_early = (self.before.seq + 1, 0) < query.before
        return is_early and (self.before.date or "") <= query.last and query.first <= (self.after.date or "")


class Finder:
    """Covers the journal up to the offset `since`, or else up to its last checkpoint.

    A stretch's decisions come from the log in its checkpoint. Without a sound one, it is replayed.
    """

    def __init__(self, store: Store, manager: str, index: SearchIndex, since: int | None = None) -> None:
        self.since = since
        self._store, self._manager, self._index = store, manager, index
        self._partition = partition_of(manager, store.partitions)
        self._stretches = stretches_of(store, self._partition)
        self._spans = list(self._list_spans())[::-1]
        self._missing: list[_Span] = []  # Newest first, like the spans.
        self.look_again()

    def _list_spans(self) -> Iterator[_Span]:
        for number, stretch in enumerate(self._stretches):
            before = stretch.before(self._manager)
            # A stretch begins with some manager's `day`. With no other, that is this one's.
            if before.date and stretch.opening and len(stretch.opening.managers) == 1:
                before = before._replace(date=add_days(before.date, 1))
            if self.since is not None and stretch.start >= self.since:
                return
            if stretch.closing is None:
                if self.since is not None:
                    yield _Span(number, (stretch.start, self.since), before, Standing(LAST_SEQ, LAST_DAY))
            elif (after := stretch.closing.standing(self._manager)).seq > before.seq:
                yield _Span(number, (stretch.start, stretch.stop), before, after)

    def look_again(self) -> None:
        """After the index has changed."""
        held = self._index.spans(self._manager)
        self._missing = [span for span in self._spans if span.offsets not in held]

    def check_origin(self) -> None:
        """Empties an index that is another journal's. An entry has its time, so one record tells."""
        known, (first, end) = self._index.origin(self._manager), self._store.bounds(self._partition)
        if known and not (first <= known[0] < end and self._digest(known[0]) == known[1]):
            self._index.clear()
            self.look_again()
            known = None
        # A trim keeps the record after the last checkpoint.
        if (offset := self._stretches[-1].start) < end and not (known and known[0] >= offset):
            self._index.note_origin(self._manager, offset, self._digest(offset))

    def _digest(self, offset: int) -> bytes:
        [(_, data)] = exactly(self._store, self._partition, offset, offset + 1)
        return sha256(data).digest()

    def page(
        self,
        query: DecisionQuery,
        latest: Iterable[Logged],
        below: int,
        seconds: float = inf,
        most_bytes: float = inf,
    ) -> DecisionPage:
        """`latest` are the matches from the seq `below` on. After `seconds` it ends the page early."""
        found: list[Logged] = []
        lost: list[_Span] = []
        resume: DecisionPlace | None = None
        for each in latest:
            if _is_full(found, each, query):
                return _page(query, found, place_of(found[-1]), lost)
        for step in self._search(query, below - 1, monotonic() + seconds, most_bytes):
            if isinstance(step, _Span):
                lost.append(step)
            elif isinstance(step, int):
                resume = step, 0
            elif _is_full(found, step, query):
                return _page(query, found, place_of(found[-1]), lost)
        return _page(query, found, resume, lost)

    def _search(
        self, query: DecisionQuery, highest: int, deadline: float, most_bytes: float
    ) -> Iterator[Logged | _Span | int]:
        """Decisions, and the spans that cannot be searched. If time runs out, the lowest seq that was."""
        wanted, batch = [span for span in self._missing if span.may_have(query)], 1
        while True:
            wanted = [span for span in wanted if span.before.seq < highest]
            lowest = min(wanted[0].after.seq, highest) + 1 if wanted else 1
            yield from self._index.find(query, lowest, highest)
            if not wanted:
                return
            if batch > 1 and monotonic() > deadline:
                yield lowest
                return
            highest = lowest - 1
            if self._index.size_bytes > most_bytes:
                self._index.clear()
                wanted = [span for span in self._spans if span.may_have(query) and span.before.seq < highest]
            if count := self._take_in(wanted, batch, deadline):
                del wanted[:count]
            else:
                yield wanted[0]
                highest = wanted[0].before.seq
            batch = min(batch * 4, _MOST_BATCH_BLOCKS)

    def _take_in(self, spans: list[_Span], most_blocks: int, deadline: float) -> int:
        """Indexes the first few. Returns how many, which is 0 if the first cannot be read."""
        taken: list[tuple[SpanOffsets, list[bytes]]] = []
        for span in spans:
            if (log := self._logged(span) or (None if taken else self._replayed(span))) is None:
                break
            taken.append((span.offsets, log.of(self._manager).all_blocks()))
            most_blocks -= len(taken[-1][1])
            if most_blocks <= 0 or monotonic() > deadline:
                break
        self._index.add(self._manager, taken[::-1])
        self.look_again()
        return len(taken)

    def _logged(self, span: _Span) -> DecisionLog | None:
        return self._stretches[span.number].read_decisions()

    def _replayed(self, span: _Span) -> DecisionLog | None:
        """None if its records were trimmed."""
        (start, stop), log = span.offsets, DecisionLog(span.offsets[0])
        if start >= self._store.bounds(self._partition)[0]:
            history = History(Source("data", self._store.name, lambda _: iter(())), self._manager)
            with suppress(ArchiveNeeded):
                for step in history.steps_within(self._stretches[: span.number + 1], stop, log.prepare):
                    log.add(step.manager, step.entry.received, step.outputs)
                return log
        return None


def _is_full(found: list[Logged], another: Logged, query: DecisionQuery) -> bool:
    """Adds it if there is room."""
    if len(found) >= query.limit:
        return True
    found.append(another)
    return False


def _page(
    query: DecisionQuery, found: list[Logged], resume: DecisionPlace | None, lost: list[_Span]
) -> DecisionPage:
    incomplete = None
    if lost:
        first, last = lost[-1].before, lost[0].after
        end = "" if last.seq == LAST_SEQ else f" to {last.seq} ({last.date})"
        incomplete = (
            f"events from {first.seq + 1}{end} were not all searched: the journal was trimmed, so "
            "the archive is needed: give its folder to `monitor search`"
        )
    return {
        "decisions": [shown(each, query.manager, query.generations) for each in found],
        "next": resume and cursor_at(resume),
        "incomplete": incomplete,
    }
