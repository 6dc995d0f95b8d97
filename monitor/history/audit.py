"""Replays the whole journal, and reports whatever does not agree with it."""

from collections import Counter
from collections.abc import Collection
from functools import partial

from monitor.engine.partition import WrongEngine, version_marked_by
from monitor.engine.versions import ENGINE_VERSION, FIRST_VERSION
from monitor.history.archive import Archive
from monitor.history.comparison import Comparison
from monitor.history.published import Published
from monitor.history.replay import History
from monitor.model import wire
from monitor.model.journal import JournalError
from monitor.model.outputs import Json

MAX_LISTED_FINDINGS = 1000


def audit(
    history: History, published: Published | None, topics: Collection[str], kept_hash: str | None
) -> Json:
    run, archive = _Audit(history), history.source.archive
    comparison = None
    if archive is None or run.check_archive(archive, kept_hash):
        if published is not None:
            comparison = Comparison(published, topics, history.chosen, run.report)
        run.replay(comparison)
        if published is not None and comparison is not None:
            comparison.finish(partial(run.is_unchecked, anything_later=bool(archive) and published.is_live))
    return {
        "ok": not run.counts,
        "journal": history.source.name,
        "compared_with": published.name if published and comparison else None,
        "engine_version": ENGINE_VERSION,
        "final_hash": archive and archive.final_hash,
        "hash_checked": kept_hash is not None,
        **run.totals,
        "comparison": comparison and dict(comparison.counts),
        "managers": [
            {"manager": name, "events": manager.seq, "date": manager.today}
            for name, manager in sorted(history.managers.items())
        ],
        "stretches": run.stretches,
        "finding_counts": dict(run.counts),
        "findings": run.findings,
    }


class _Audit:
    """One run: its findings, its totals, and the stretches that the marks divide each partition into."""

    def __init__(self, history: History) -> None:
        self.findings: list[Json] = []
        self.counts: Counter[str] = Counter()
        self.totals = dict.fromkeys(("records", "events", "refused_events", "outputs"), 0)
        self.stretches: list[Json] = []
        self._history = history
        self._stretch: dict[int, Json] = {}  # The latest of each partition.
        self._seqs: dict[str, int] = {}
        self._cut_short = False
        self._given_up: set[int] = set()
        self._unchecked_managers: set[str] = set()

    def report(self, kind: str, message: str, fields: Json | None = None) -> None:
        self.counts[kind] += 1
        if self.counts[kind] <= MAX_LISTED_FINDINGS:
            self.findings.append({"kind": kind, "message": message, **(fields or {})})

    def check_archive(self, archive: Archive, kept_hash: str | None) -> bool:
        """Whether its lines are sound, and so worth replaying."""

        def complain(kind: str, flaw: str) -> None:
            if kind != "gap":  # By the end it is known whether the lines are missing or only moved.
                self.report(f"line_{kind}", flaw)

        for _ in archive.lines(complain):
            pass
        sound = not self.counts
        if kept_hash and archive.final_hash and archive.final_hash != kept_hash:
            message = f"the final hash is {archive.final_hash}, not {kept_hash}: this is not that archive"
            self.report("wrong_hash", message)
        return sound

    def replay(self, comparison: Comparison | None) -> None:
        history = self._history
        history.start()
        try:
            for record in history.source.records(history.chosen):
                self._take(*record, comparison)
        except JournalError as error:
            self._cut_short = True
            self.report("journal", f"{error}; the rest of the journal was not replayed")
        self._seqs = {name: manager.seq for name, manager in history.managers.items()}
        for why in history.halts:
            self.report("journal", f"the engine passes over the end of the journal: {why}")
        if history.chosen is not None and not self.counts:
            history.manager()  # Raises if there is none of that name.

    def is_unchecked(self, manager: str, seq: int, anything_later: bool) -> bool:
        unfinished = anything_later or self._cut_short or manager in self._unchecked_managers
        return unfinished and seq > self._seqs.get(manager, 0)

    def _take(self, partition: int, offset: int, data: bytes, comparison: Comparison | None) -> None:
        self.totals["records"] += 1
        self._note_stretch(partition, offset, data)
        if partition not in self._given_up:
            self._apply(partition, offset, data, comparison)
        if partition in self._given_up:
            self._unchecked_managers.add(wire.decode(data.partition(b"\n")[2]).manager)

    def _apply(self, partition: int, offset: int, data: bytes, comparison: Comparison | None) -> None:
        try:
            step = self._history.apply(partition, offset, data)
        except JournalError as error:
            self._given_up.add(partition)
            kind = "not_replayed" if isinstance(error, WrongEngine) else "journal"
            message = f"{error}; the rest of this partition was not replayed"
            self.report(kind, message, {"partition": partition, "offset": offset})
            return
        if step is not None:
            self.totals["events"] += 1
            self.totals["refused_events"] += step.refused
            self.totals["outputs"] += len(step.outputs)
            if comparison is not None:
                comparison.expect(step, offset)

    def _note_stretch(self, partition: int, offset: int, data: bytes) -> None:
        stretch = self._stretch.get(partition)
        engine = max(stretch["engine_version"] if stretch else FIRST_VERSION, version_marked_by(data))
        if stretch is None or engine != stretch["engine_version"]:
            stretch = self._stretch[partition] = {"partition": partition, "engine_version": engine}
            stretch["first_offset"] = offset
            self.stretches.append(stretch)
        stretch["last_offset"] = offset
