"""Drafts a reply from a case. It says only what the record has, and leaves a blank for the rest."""

from collections.abc import Iterator
from decimal import Decimal

from monitor.engine.manager import Manager
from monitor.engine.views.breaches import open_breaches
from monitor.engine.views.controls.cases import CaseRow, case_numbered, register
from monitor.engine.views.filing.names import custodian_of, full_name
from monitor.files.report.closings import closed_late
from monitor.files.report.context import Context, number
from monitor.files.report.controls.cases import corrections, figures_of
from monitor.files.report.day import DayLog
from monitor.files.report.document import text_of
from monitor.files.report.reply.letter import Blank, Letter, LetterLine, LetterPart, Phrase, filled
from monitor.files.report.words import Words
from monitor.model.errors import UserError, quote
from monitor.model.wire import DEFAULT_MANAGER

_STEPS_WITH_FIGURES = ("opened", "reopened", "escalated", "closed")
_MOST_STEPS = 8  # A price that flickers can make hundreds.


def draft_reply(manager: Manager, number: str, language: str) -> Letter:
    if (case := case_numbered(manager, number.strip())) is None:
        newest = next(register(manager), None)
        known = f"the newest is {newest['case']}" if newest else "it has no cases"
        raise UserError(f"there is no case {quote(number)} as of {manager.today or 'now'}: {known}")
    return _Draft(manager, case, Words(language)).letter()


class _Draft:
    """One case's letter, part by part."""

    def __init__(self, manager: Manager, case: CaseRow, words: Words) -> None:
        self._manager, self._case, self._words = manager, case, words
        self._context = Context(manager, DayLog(manager.today, manager.seq), case["fund"], words, {})
        self._rule = self._context.rule(case["fund"], case["rule"])
        self._now = next((each for each in open_breaches(manager) if each.get("case") == case["case"]), None)

    def letter(self) -> Letter:
        manager, case, words, context = self._manager, self._case, self._words, self._context
        fund = context.funds[0].name or context.fund if context.fund else words["reply.our_funds"]
        custodian = custodian_of(manager, case["fund"]) if case["fund"] else case["custodian"]
        sender = None if manager.name == DEFAULT_MANAGER else full_name(manager, manager.name)
        opening = self._line("opening", case["notice"] or self._blank("date"), self._blank("reference"))
        contact = self._line("contact", case["owner"] or self._blank("contact"), self._blank("enclosures"))
        return Letter(
            words.language,
            context.date,
            words["reply.draft"],
            words["reply.sheet"],
            context.legible(words["reply.title"].format(fund)),
            self._phrase("reference", self._blank("reference")),
            self._phrase("to", full_name(manager, custodian) if custodian else self._blank("custodian")),
            [
                LetterPart("", [opening]),
                LetterPart(words["reply.matter"], list(self._matter())),
                LetterPart(words["reply.facts"], list(self._facts())),
                LetterPart(words["reply.cause"], list(self._cause())),
                LetterPart(words["reply.measures"], list(self._measures())),
                LetterPart(words["reply.cure"], [self._cure(), contact]),
            ],
            [
                self._phrase("from", sender or self._blank("manager")),
                self._phrase("signature", words["blank.line"]),
                self._phrase("date", self._blank("date")),
            ],
            self._source(),
        )

    def _blank(self, what: str) -> Blank:
        return Blank(self._words["blank"].format(self._words[f"blank.{what}"]))

    def _phrase(self, key: str, *values: str | Blank) -> Phrase:
        shown = (each if isinstance(each, Blank) else self._context.legible(each) for each in values)
        return filled(self._words[f"reply.{key}"], *shown)

    def _line(self, key: str, *values: str | Blank) -> LetterLine:
        return LetterLine(self._phrase(key, *values))

    def _row(self, label: str, value: str | Blank) -> LetterLine:
        legible = self._context.legible
        return LetterLine([value if isinstance(value, Blank) else legible(value)], legible(label))

    def _matter(self) -> Iterator[LetterLine]:
        case, words, context = self._case, self._words, self._context
        if context.fund:
            name = context.funds[0].name
            yield self._row(
                words["fund"], words["named_fund"].format(name, context.fund) if name else context.fund
            )
        else:
            custodian = case["custodian"] and full_name(self._manager, case["custodian"])
            yield self._row(
                words["fund"], words["reply.sums_at" if custodian else "reply.sums_over"].format(custodian)
            )
        yield self._row(
            words["rule"], case["title_zh" if words.language == "zh" else "title"] or case["rule"]
        )
        limits = [each.get("limit") for each in (*map(figures_of, case["record"]), self._now) if each]
        # A cap that was raised must not read as the one that was broken.
        if bounds := dict.fromkeys(context.bound(self._rule, limit) or "" for limit in limits if limit):
            yield self._row(words["limit"], " → ".join(bounds))
        clause = context.clause(case["clause"]) or self._blank("clause")
        in_book = self._phrase("in_book", clause, case["rulebook"]) if case["rulebook"] else [clause]
        yield LetterLine(in_book, words["clause"])
        if group := context.group(self._rule, case["group"]):
            yield self._row(words["reply.group"], group)

    def _facts(self) -> Iterator[LetterLine]:
        words, context, now = self._words, self._context, self._now
        yield self._line("began", self._case["opened"])
        steps = [each for each in self._case["record"] if each["kind"] in _STEPS_WITH_FIGURES]
        for step in steps[:1] + steps[1:][1 - _MOST_STEPS :]:
            if figures := figures_of(step):
                label = words["reply.step_on"].format(words[f"step.{step['kind']}"], step["date"])
                yield self._row(label, context.reading(self._rule, figures))
        if now is None:
            return
        if "limit" in now:
            yield self._row(words["reply.now"].format(context.date), context.reading(self._rule, now))
        held = [
            words["reply.holding"].format(
                context.instrument(each["instrument"])
                if context.fund
                else f"{each['fund']} {context.instrument(each['instrument'])}",
                text_of(number(each["quantity"], "number")),
                text_of(number(each["value"], "money")),
            )
            for each in now.get("holdings", ())
        ]
        more = now.get("holdings_count", 0) - len(held)
        if held:
            lines = held + [words["reply.more_holdings"].format(more)] * (more > 0)
            yield self._row(words["reply.holdings"].format(context.date), "\n".join(lines))

    def _cause(self) -> Iterator[LetterLine]:
        record, words = self._case["record"], self._words
        said = [self._phrase(self._case["cause"])]
        said += [
            self._phrase("escalated", str(each["date"])) for each in record if each["kind"] == "escalated"
        ][-1:]
        yield self._paragraph(said)
        for step, text in corrections(self._context, record):
            label = words["reply.correction"].format(step["date"])
            yield self._row(label, "\n".join(filter(None, [text, step["reason"]])))
        yield self._line("explanation", self._blank("explanation"))

    def _measures(self) -> Iterator[LetterLine]:
        notes = [(step, note) for step in self._case["record"] if (note := step["note"])]
        if notes:
            yield self._line("notes")
            yield from (self._row(f"{step['date']} {step['by']}", note) for step, note in notes)
        yield self._line("further" if notes else "no_notes", self._blank("measures"))

    def _cure(self) -> LetterLine:
        case, words, today = self._case, self._words, self._context.date
        deadline, closed = case["deadline"], case["closed"]
        due = words["provisional"].format(deadline) if case["provisional"] else deadline
        said = [self._phrase("deadline", due) if due else self._phrase("no_deadline")]
        if closed is None:
            said.append(self._phrase("overdue" if deadline and deadline < today else "open", today))
            said.append(self._phrase("plan", self._blank("date")))
        else:
            because = "limit_changed" if self._closed_by_new_limit() else case["closed_because"]
            said.append(self._phrase(f"closed.{because}", closed))
            if deadline and because == "cured":
                said.append(self._phrase("late" if closed_late(deadline, closed, None) else "in_time"))
        return self._paragraph(said)

    def _closed_by_new_limit(self) -> bool:
        """Whether it closed within another limit, and outside the one that it broke."""
        readings = [each for each in map(figures_of, self._case["record"]) if each]
        if self._case["closed_because"] != "cured" or len(readings) < 2:
            return False
        first, last = readings[0], readings[-1]
        was_above = Decimal(first["value"]) > Decimal(first["limit"]) * Decimal(first["base"])
        room = Decimal(first["limit"]) * Decimal(last["base"]) - Decimal(last["value"])
        return first["limit"] != last["limit"] and (room < 0 if was_above else room > 0)

    def _paragraph(self, sentences: list[Phrase]) -> LetterLine:
        between = self._words["between_sentences"]
        return LetterLine([run for sentence in sentences for run in (between, *sentence)][1:])

    def _source(self) -> str:
        case, words = self._case, self._words
        sentences = [words["reply.source"].format(case["case"], self._context.date, self._manager.seq)]
        if case["awaits_reply"]:
            sentences.append(words["reply.source_due"].format(case["reply_due"]))
        elif case["notice"]:
            sentences.append(words["reply.source_replied"].format(case["replied"]))
        else:
            sentences.append(words["reply.source_no_notice"])
        return words["between_sentences"].join(sentences)
