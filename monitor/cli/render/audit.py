"""An audit's report, for people."""

from collections.abc import Iterator

from monitor.cli.render.page import Page, counted
from monitor.model.outputs import Json

_LISTED_FINDINGS = 50
_NOT_COMPARED = {
    "expired": "past the topics' retention",
    "pending": "not stored yet",
    "beyond_replay": "of events later than those replayed",
}
_IF_TRIMMED = {"beyond_replay": "of events that were trimmed, or are later than those replayed"}


def show_audit(report: Json) -> None:
    page = Page()
    page.title(f"Audit of {report['journal']}")
    page.facts(_facts(report))
    if report["final_hash"]:
        page.heading(f"Final hash, {_hash_note(report)}")
        page.say(report["final_hash"])
    if report["stretches"]:
        page.heading("The engine version that each stretch of the journal needs")
        names = ("partition", "first_offset", "last_offset", "engine_version")
        rows = ([stretch[name] for name in names] for stretch in report["stretches"])
        page.table([">" + name.replace("_", " ") for name in names], rows)
    total = sum(report["finding_counts"].values())
    if not total:
        page.heading("No findings.")
        return
    kinds = ", ".join(
        f"{count:,} {kind.replace('_', ' ')}" for kind, count in report["finding_counts"].items()
    )
    page.heading(f"{counted(total, 'finding')}: {kinds}")
    listed = report["findings"][:_LISTED_FINDINGS]
    page.table(("=kind", "finding"), ([f["kind"].replace("_", " "), f["message"]] for f in listed))
    if total > len(listed):
        page.say(f"And {counted(total - len(listed), 'other')}: see --format json.")


def _facts(report: Json) -> Iterator[tuple[str, object]]:
    replayed = f"{counted(report['events'], 'event')}, which give {counted(report['outputs'], 'output')}"
    versions = {stretch["engine_version"] for stretch in report["stretches"]}
    used = [str(version) for version in sorted(versions) if version <= report["engine_version"]]
    engines = f"engine version{'s' if len(used) > 1 else ''} {', '.join(used)}"
    yield "Replayed", f"{replayed}, with {engines}" if used else "nothing"
    if "from" in report or "to" in report:
        yield "Days", f"{report.get('from', 'the first')} to {report.get('to', 'the last')}"
    if "checkpoints" in report:
        yield "Checked", counted(report["checkpoints"], "checkpoint")
    if "trimmed" in report:
        cuts = [f"partition {cut['partition']} before offset {cut['before']}" for cut in report["trimmed"]]
        yield "Only in the archive", cuts
    if report["refused_events"]:
        yield "Refused", f"{counted(report['refused_events'], 'event')} on which the engine fails"
    yield (
        "Managers",
        [
            f"{m['manager']}: {counted(m['events'], 'event')}, up to {m['date'] or 'no day'}"
            for m in report["managers"]
        ],
    )
    yield "Compared with", report["compared_with"] or "no published outputs"
    if comparison := report["comparison"]:
        yield "Same as published", counted(comparison["matched"], "output")
        yield (
            "Not compared",
            [
                f"{counted(comparison[key], 'output')} {why}"
                for key, why in (_NOT_COMPARED | (_IF_TRIMMED if "trimmed" in report else {})).items()
                if comparison[key]
            ],
        )


def _hash_note(report: Json) -> str:
    if not report["hash_checked"]:
        return "not checked: give the copy that was kept apart with --hash"
    if report.get("read_up_to_hash"):
        return "the one given: the copy's end is torn, and was left out"
    if later := report.get("records_after_hash"):
        return f"later than the one given, which vouches for all but the last {counted(later, 'record')}"
    return "NOT the one given" if "wrong_hash" in report["finding_counts"] else "the same as the one given"
