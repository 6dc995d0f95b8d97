"""Plays history twice, side by side: as it was, and with a rulebook that is not yet live."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import orjson

from monitor.engine.manager import Manager
from monitor.engine.off_record import apply_off_record
from monitor.engine.views import status
from monitor.engine.views.breaches import BreachIdentity, identity_of, open_breaches
from monitor.engine.views.outputs import BreachAlertBody, read_breach_alert
from monitor.history.replay import History, Step
from monitor.model.dates import Day
from monitor.model.errors import UserError, quote, suggest
from monitor.model.names import fold
from monitor.model.output_kinds import DECISIONS, REJECTS
from monitor.model.outputs import Json, Output
from monitor.model.wire import Decoded, decode
from monitor.rules.rulebook import Rulebook
from monitor.rules.shipped import COMMON


class Placement(NamedTuple):
    """It takes the place of the rulebook `replaces`. A fund that is named, and lacks that one, gains it."""

    replaces: str
    funds: Sequence[str] = ()
    everywhere: bool = False  # As if every fund were named.


def try_rulebook(history: History, rulebook: Rulebook, placement: Placement, since: Day | None) -> Json:
    trials: dict[str, _Trial] = {}
    for step in history.steps():
        name = step.manager.name
        if name not in trials:
            trials[name] = _Trial(name, rulebook, placement, since or "")
        trials[name].follow(step)
    actual = history.manager()
    known = status.fund_names(actual)
    for fund in placement.funds:
        if fold(fund) not in map(fold, known):
            raise UserError(f"there is no fund {quote(fund)}: {suggest(fund, known)}")
    return trials[actual.name].report(actual)


class _Trial:
    """A second manager, which gets one manager's events under the same versions, but has the new rulebook."""

    def __init__(self, manager: str, rulebook: Rulebook, placement: Placement, since: Day) -> None:
        self._rulebook = rulebook
        self._placement = placement
        self._named = {fold(fund) for fund in placement.funds}
        self._since = since
        # Under a name of its own, it is safe from the history's own `rulebook` events.
        self._alias = f"{rulebook.name[:200]} (trial)"
        self._manager = Manager(manager)
        event = orjson.dumps({"type": "rulebook", "name": self._alias, "text": rulebook.text})
        apply_off_record(self._manager, decode(event), {COMMON: rulebook.common})
        self._funds: dict[str, Json] = {}
        self._proposed: dict[str, Json] = {}  # Funds that get the rulebook only if that change is approved.
        self._decisions = 0
        self._found: dict[str, list[Json | BreachAlertBody]] = {
            name: [] for name in ("changed_verdicts", "changed_grounds", "breaches_opened", "breaches_spared")
        }
        self._open_in_fact: set[BreachIdentity] = set()
        self._open_in_trial: set[BreachIdentity] = set()

    def follow(self, step: Step) -> None:
        event, entry = step.event, step.entry
        self._follow_version(step.manager)
        if step.manager.seq == 1:  # A manager that is new after a restore has its generation from a mark.
            self._manager.begin_generation(step.manager.generation)
        if step.refused:
            self._manager.refuse(event)
            return
        labels = {output.label for output in step.outputs}
        if event.fields.get("type") == "fund" and "reject" not in labels:
            event = self._with_rulebook(event, str(step.manager.seq) if "change_proposed" in labels else None)
        elif event.fields.get("type") == "review" and "change_applied" in labels:
            self._note_approved(event.fields["change"].strip())
        outputs = self._manager.apply(event, entry.topic, entry.received, entry.attachments)
        if outputs or step.outputs:
            self._compare_breaches(step.outputs, outputs)
            if (step.manager.today or "") >= self._since:
                for was, now in _paired_answers(step.outputs, outputs):
                    self._compare_decisions(step, was, now)

    def _note_approved(self, change: str) -> None:
        if placed := self._proposed.pop(change, None):
            self._funds[fold(placed["fund"])] = placed

    def _follow_version(self, actual: Manager) -> None:
        if self._manager.version != actual.version:
            self._manager.set_version(actual.version)

    def _with_rulebook(self, event: Decoded, proposal: str | None) -> Decoded:
        fund, names, replaces = fold(event.fields["id"]), event.fields["rulebooks"], self._placement.replaces
        named = self._placement.everywhere or fund in self._named
        if not named and (self._named or replaces not in names):
            return event
        placed = {"fund": fund.spelling, "replaces": replaces if replaces in names else None}
        if proposal:
            self._proposed[proposal] = placed
        else:
            self._funds[fund] = placed
        names = [self._alias if name == replaces else name for name in names]
        rulebooks = names if self._alias in names else [*names, self._alias]
        return decode(orjson.dumps({**event.fields, "rulebooks": rulebooks}))  # A proposal keeps the bytes.

    def _compare_decisions(self, step: Step, was: Output, now: Output) -> None:
        if was.repeat or not any(answer.topic == DECISIONS and not answer.repeat for answer in (was, now)):
            return
        self._decisions += 1
        if was.body == now.body:
            return
        before, after, asked = _outcome(was), _outcome(now), step.event.fields["type"]
        if _grounds(before) == _grounds(after):
            return
        decision = orjson.loads((was if was.topic == DECISIONS else now).body)
        change = {name: decision[name] for name in ("seq", "date", "request", "order", "fund")}
        change |= {
            "type": "order" if "basket" in decision else "approval" if asked == "review" else asked,
            "dry_run": decision.get("dry_run", False),
            "observed": before["observed"] or after["observed"],
        }
        kind = "changed_grounds" if before["verdict"] == after["verdict"] else "changed_verdicts"
        self._found[kind].append({**change, "was": before, "would_be": after})

    def _compare_breaches(self, actual: list[Output], tried: list[Output]) -> None:
        in_fact, in_trial = _follow(actual, self._open_in_fact), _follow(tried, self._open_in_trial)
        for name, alerts, other_side, opened_there in (
            ("breaches_opened", in_trial, self._open_in_fact, in_fact),
            ("breaches_spared", in_fact, self._open_in_trial, in_trial),
        ):
            self._found[name] += [
                alert
                for key, alert in alerts.items()
                if key not in other_side and key not in opened_there and (alert["date"] or "") >= self._since
            ]

    def report(self, actual: Manager) -> Json:
        self._follow_version(actual)
        standing = open_breaches(self._manager)
        return {
            "rulebook": self._rulebook.name,
            "version": self._rulebook.version,
            "manager": actual.name,
            "date": actual.today,
            "seq": actual.seq,
            "since": self._since or None,
            "funds": list(self._funds.values()),
            "decisions": self._decisions,
            **self._found,
            "breaches_now": [breach for breach in standing if identity_of(breach) not in self._open_in_fact],
        }


def _paired_answers(actual: list[Output], tried: list[Output]) -> Iterator[tuple[Output, Output]]:
    """A basket is compared order by order, unless one side refused it whole."""
    was, now = _answers(actual), _answers(tried)
    by_order = len(was) == len(now) > 1
    return zip(was[:-1], now[:-1], strict=True) if by_order else zip(was[-1:], now[-1:], strict=False)


def _answers(outputs: list[Output]) -> list[Output]:
    """An approval can get a reject in place of a decision."""
    decisions = [output for output in outputs if output.topic == DECISIONS]
    return decisions or [output for output in outputs if output.topic == REJECTS][:1]


def _outcome(answer: Output) -> Json:
    fields = orjson.loads(answer.body)
    if answer.topic == REJECTS:
        reason = fields["reason"]
        return {"verdict": "reject", "max_quantity": None, "hits": [], "reason": reason, "observed": False}
    return {
        "verdict": answer.would or answer.label,
        **{name: fields.get(name) for name in ("max_quantity", "hits")},
        "observed": bool(answer.would),  # It is approved all the same.
    }


def _grounds(outcome: Json) -> tuple[object, ...]:
    hits = {(hit["rule"], hit["group"], hit["action"]) for hit in outcome["hits"]}
    return outcome["verdict"], outcome["max_quantity"], hits


def _follow(outputs: list[Output], still_open: set[BreachIdentity]) -> dict[BreachIdentity, BreachAlertBody]:
    """Keeps the set of open breaches up to date, and returns those just opened."""
    opened = {}
    for output in outputs:
        if output.label == "breach_closed":
            still_open.discard(identity_of(read_breach_alert(output.body)))
        elif output.label == "breach_opened":
            alert = read_breach_alert(output.body)
            identity = identity_of(alert)
            opened[identity] = alert
            still_open.add(identity)
    return opened
