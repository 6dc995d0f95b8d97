"""Replays the journal, or a range of its days, and reports whatever does not agree with it."""

from collections import Counter
from collections.abc import Collection
from functools import partial

from monitor.engine.partition import WrongEngine, version_marked_by
from monitor.engine.versions import ENGINE_VERSION, FIRST_VERSION
from monitor.history.archive import Archive
from monitor.history.checkpoint_audit import flaw_of_checkpoint
from monitor.history.comparison import Comparison, DayRange
from monitor.history.published import Published
from monitor.history.replay import History
from monitor.history.stores import ArchiveNeeded, warn
from monitor.history.stretches import Stretch
from monitor.model import wire
from monitor.model.dates import LAST_DAY
from monitor.model.errors import UserError, quote
from monitor.model.journal import JournalError
from monitor.model.outputs import Json
from monitor.service.checkpoints import DayWatch
from monitor.service.order_index import OrderIndex

MAX_LISTED_FINDINGS = 1000


def audit(
    history: History,
    published: Published | None,
    topics: Collection[str],
    kept_hash: str | None,
    days: DayRange,
) -> Json:
    run, archive = _Audit(history, days), history.source.archive
    comparison = None
    if archive is None or run.check_archive(archive, kept_hash):
        if published is not None:
            comparison = Comparison(published, topics, history.chosen, run.report, days)
        run.replay(comparison)
        if published is not None and comparison is not None:
            comparison.finish(partial(run.is_unchecked, anything_later=bool(archive) and published.is_live))
    if any(days) and not (run.totals["events"] or run.counts):
        raise UserError(_nothing_in(days, history))
    return {
        "ok": not run.counts,
        "journal": history.source.name,
        "compared_with": published.name if published and comparison else None,
        "engine_version": ENGINE_VERSION,
        "final_hash": archive and archive.final_hash,
        "hash_checked": kept_hash is not None,
        **run.totals,
        **run.scope,
        "comparison": comparison and dict(comparison.counts),
        "managers": [
            {"manager": name, "events": manager.seq, "date": manager.today}
            for name, manager in sorted(history.managers.items())
        ],
        "stretches": run.stretches,
        "finding_counts": dict(run.counts),
        "findings": run.findings,
    }


def _nothing_in(days: DayRange, history: History) -> str:
    asked = " ".join(f"{word} {date}" for word, date in zip(("from", "up to"), days, strict=True) if date)
    whose = "" if history.chosen is None else f" of {quote(history.chosen)}"
    latest = max((manager.today or "" for manager in history.managers.values()), default="")
    hint = f": its last day is {latest}" if "" < latest < (days.first or "") else ""
    return f"{history.source.name} has no event{whose} {asked}, so nothing was audited{hint}"


class _Audit:
    """One run: its findings, its totals, and the stretches that the marks divide each partition into."""

    def __init__(self, history: History, days: DayRange) -> None:
        # What the report says only where it applies.
        self.scope: Json = {key: date for key, date in (("from", days.first), ("to", days.last)) if date}
        self._days = days
        self._previous: Stretch | None = None  # If it was replayed.
        self._trimmed_seqs: dict[str, int] = {}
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
                self.report(kind, flaw)

        archive.check(complain)
        sound = not self.counts
        if not sound and archive.fall_back_to(kept_hash):  # The torn end stays a finding.
            self.scope["read_up_to_hash"], flaws = True, []
            archive.check(lambda kind, _: flaws.append(kind))
            sound = not flaws
        elif not sound and "seal" not in self.counts and (advice := archive.way_forward()):
            warn(f"{archive.name}: {advice}")
        if kept_hash and archive.final_hash:
            if (later := archive.records_after(kept_hash)) is None:
                message = f"the final hash is {archive.final_hash}, not {kept_hash}: this is not that archive"
                self.report("wrong_hash", message)
            elif later:
                self.scope["records_after_hash"] = later
        return sound

    def replay(self, comparison: Comparison | None) -> None:
        history = self._history
        history.start()
        try:
            for record in history.records(self._needs):
                self._take(*record, comparison)
        except JournalError as error:
            if isinstance(error, ArchiveNeeded) and self._trimmed_seqs:
                raise
            self._cut_short = True
            self.report("journal", f"{error}; the rest of the journal was not replayed")
        self._seqs = {name: manager.seq for name, manager in history.managers.items()}
        for why in history.halts:
            self.report("journal", f"the engine passes over the end of the journal: {why}")
        if history.chosen is not None and not self.counts:
            history.manager()  # Raises if there is none of that name.

    def _needs(self, stretch: Stretch) -> bool:
        previous, self._previous = self._previous, None
        if previous and previous.partition == stretch.partition:
            self._check_checkpoint(previous)
        first, last = self._days
        in_range = stretch.has_days(first or "", last or LAST_DAY, self._history.chosen)
        if stretch.is_trimmed:
            self._note_trimmed(stretch)
            return in_range and any(self._days)  # A range that was asked for is audited whole, or not at all.
        if in_range or not any(self._days):
            self._previous = stretch
        return self._previous is not None

    def _note_trimmed(self, stretch: Stretch) -> None:
        assert stretch.closing is not None
        self._trimmed_seqs.update({name: each.seq for name, each in stretch.closing.managers.items()})
        if stretch.stop == stretch.first:
            self.scope.setdefault("trimmed", []).append(
                {"partition": stretch.partition, "before": stretch.stop}
            )
            if not any(self._days):
                where = f"partition {stretch.partition} before offset {stretch.stop}"
                warn(f"{where} was trimmed: to audit that part, the archive is needed")

    def _check_checkpoint(self, stretch: Stretch) -> None:
        replay = self._history.replays.get(stretch.partition)
        if replay is None or stretch.partition in self._given_up:
            return
        self.scope["checkpoints"] = self.scope.get("checkpoints", 0) + 1
        if flaw := flaw_of_checkpoint(stretch, replay, self._history.chosen):
            message = f"the checkpoint at offset {stretch.stop} of partition {stretch.partition} {flaw}"
            self.report("checkpoint", message, {"partition": stretch.partition, "offset": stretch.stop})

    def is_unchecked(self, manager: str, seq: int, anything_later: bool) -> bool:
        if 0 < seq <= self._trimmed_seqs.get(manager, 0):
            return True
        unfinished = anything_later or self._cut_short or manager in self._unchecked_managers
        return unfinished and seq > self._seqs.get(manager, 0)

    def _take(self, partition: int, offset: int, data: bytes, comparison: Comparison | None) -> None:
        self.totals["records"] += 1
        replay = self._history.replays.get(partition)
        self._note_stretch(partition, offset, data, replay.partition.engine if replay else FIRST_VERSION)
        if replay and self._previous and offset == self._previous.start:
            replay.days = DayWatch(OrderIndex(offset), cuts=False)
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
        if step is not None and self._days.has(step.manager.today):
            self.totals["events"] += 1
            self.totals["refused_events"] += step.refused
            self.totals["outputs"] += len(step.outputs)
        if step is not None and comparison is not None:
            comparison.expect(step, offset)

    def _note_stretch(self, partition: int, offset: int, data: bytes, in_force: int) -> None:
        stretch = self._stretch.get(partition)
        engine = max(stretch["engine_version"] if stretch else 0, in_force, version_marked_by(data))
        if stretch is None or (engine, offset) != (stretch["engine_version"], stretch["last_offset"] + 1):
            stretch = self._stretch[partition] = {"partition": partition, "engine_version": engine}
            stretch["first_offset"] = offset
            self.stretches.append(stretch)
        stretch["last_offset"] = offset
