"""The sections on funds that only observe: what would have been stopped, by fund, by rule and by day."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal

from monitor.engine.views.mandates import next_mode
from monitor.engine.views.outputs import HitBody
from monitor.files.report.activity import request_cells
from monitor.files.report.context import Context, Rows, beijing_time, number
from monitor.files.report.document import Cell, ReportSection
from monitor.files.report.observing_log import LetThrough, ObservingLog, Spell, Turn
from monitor.model.outputs import some_of


class Observed:
    """The part of a log that is about a report's funds."""

    def __init__(self, context: Context, log: ObservingLog) -> None:
        self._context = context
        self.spells = {fund: spells for fund, spells in sorted(log.spells.items()) if context.covers(fund)}
        self._judged = {key: count for key, count in log.judged.items() if key[0] in self.spells}
        self._requests = [each for each in log.let_through if _fund_of(each) in self.spells]

    def summary(self) -> str:
        words = self._context.words
        if not self.spells:
            return words["none_observed"]
        would = Counter(each.answered.decision["would"] for each in self._requests)
        found = words["would_counts"].format(would["block"], would["hold"], _orders_filled(self._requests))
        sentences = [
            words["only_observed"].format(some_of(list(self.spells))),
            found if would else words["none_would"],
        ]
        return words["between_sentences"].join(sentences)

    def by_fund(self) -> ReportSection:
        context, rows = self._context, Rows()
        names = {each.id: each.name for each in context.funds}
        requests = self._grouped(lambda each: [_fund_of(each)])
        judged = self._judged_by(0)
        for fund, spells in self.spells.items():
            rules = Counter(rule for each in requests[fund] for rule in _stopping_hits(each))
            cells: dict[str, Cell] = {
                "fund": fund,
                "name": names.get(fund),
                "observed": "\n".join(self._spell(fund, spell) for spell in spells),
                **_counts(requests[fund], judged[fund]),
                "by_rules": self._tally({context.title(fund, rule): n for rule, n in rules.items()}),
            }
            rows.append((cells, "warn" if rules else ""))
        columns = "fund name observed judged would_block would_hold would_share then_filled by_rules"
        return context.section("observed_funds", rows, columns, "observed_funds_note")

    def by_rule(self) -> ReportSection:
        context, rows = self._context, Rows()
        for rule, requests in sorted(
            self._grouped(_stopping_hits).items(), key=lambda pair: (-len(pair[1]), pair[0])
        ):
            hits = [_stopping_hits(each)[rule] for each in requests]
            clauses = (context.clause(hit["clause"]) for hit in hits)
            counts = {
                "would_block": sum(hit["action"] == "block" for hit in hits),
                "would_hold": sum(hit["action"] == "hold" for hit in hits),
                "for_lack": sum(hit["reason"] == "missing_data" for hit in hits),
                "only_rule": sum(len(_stopping_hits(each)) == 1 for each in requests),
                "then_filled": len({id(each.earlier or each) for each in requests if each.filled}),
            }
            cells: dict[str, Cell] = {
                "rule": context.title(_fund_of(requests[0]), rule),
                "clause": "\n".join(dict.fromkeys(filter(None, clauses))),
                **{name: number(count, "number") for name, count in counts.items()},
                "in_funds": self._tally(Counter(map(_fund_of, requests))),
            }
            rows.append((cells, ""))
        columns = "rule clause would_block would_hold for_lack only_rule then_filled"
        columns += "" if context.fund else " in_funds"
        return context.section("observed_rules", rows, columns, "observed_rules_note")

    def by_day(self) -> ReportSection:
        requests = self._grouped(lambda each: [each.answered.decision["date"] or ""])
        rows: Rows = [
            ({"date": date, **_counts(requests[date], judged)}, "")
            for date, judged in sorted(self._judged_by(1).items())
        ]
        columns = "date judged would_block would_hold would_share then_filled"
        return self._context.section("observed_days", rows, columns)

    def orders(self, dated: bool) -> ReportSection:
        context, rows = self._context, Rows()
        for each in self._requests:
            decision = each.answered.decision
            filled = number(each.filled, "number")
            if each.earlier and each.filled:
                filled = context.words["filled_under"].format(each.earlier.answered.decision["request"])
            cells: dict[str, Cell] = {
                **request_cells(context, each.answered),
                "date": decision["date"],
                "would": context.words.named("verdict", decision["would"]),
                "filled": filled,
                "status": context.words[f"order.{each.standing['status']}"],
            }
            rows.append((cells, "warn" if each.filled else ""))
        columns = f"fund request {'date' * dated} time terms quantity price would reasons max_quantity"
        return context.section("observed_orders", rows, f"{columns} filled status", "observed_orders_note")

    def _grouped(self, keys_of: Callable[[LetThrough], Iterable[str]]) -> dict[str, list[LetThrough]]:
        groups = defaultdict(list)
        for each in self._requests:
            for key in keys_of(each):
                groups[key].append(each)
        return groups

    def _judged_by(self, part: int) -> Counter[str]:
        """By fund, which is part 0 of the log's key, or by date."""
        totals: Counter[str] = Counter()
        for key, count in self._judged.items():
            totals[key[part]] += count
        return totals

    def _tally(self, counts: dict[str, int]) -> str:
        most_first = sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))
        return "\n".join(self._context.words["tally"].format(*pair) for pair in most_first)

    def _spell(self, fund: str, spell: Spell) -> str:
        words, start = self._context.words, self._turn(spell.start, "start_of")
        if spell.end:
            return words["spell"].format(start, self._turn(spell.end, "end_of"))
        coming = next_mode(self._context.manager, fund)
        return words["spell_to_end" if coming else "spell_goes_on"].format(
            start, coming and coming["effective"]
        )

    def _turn(self, turn: Turn, edge: str) -> str:
        if turn.seq is None:
            return self._context.words[edge].format(turn.date)
        # An event that arrived on another date than the monitor's would seem to lie outside the report.
        if (moment := beijing_time(turn.received)) and str(moment.date()) == turn.date:
            return f"{moment:%Y-%m-%d %H:%M:%S}"
        return self._context.words["at_event"].format(turn.date, turn.seq)


def _fund_of(request: LetThrough) -> str:
    return request.answered.decision["fund"] or ""


def _stopping_hits(request: LetThrough) -> dict[str, HitBody]:
    """By rule. Of a rule that hit several groups, the gravest."""
    hits = request.answered.decision["hits"]
    return {hit["rule"]: hit for action in ("hold", "block") for hit in hits if hit["action"] == action}


def _orders_filled(requests: list[LetThrough]) -> int:
    """An order counts with its first request, so that the days add up to the whole."""
    return sum(each.filled > 0 and each.earlier is None for each in requests)


def _counts(requests: list[LetThrough], judged: int) -> dict[str, Cell]:
    would = Counter(each.answered.decision["would"] for each in requests)
    return {
        "judged": number(judged, "number"),
        "would_block": number(would["block"], "number"),
        "would_hold": number(would["hold"], "number"),
        "would_share": number(Decimal(len(requests)) / judged if judged else None, "percent"),
        "then_filled": number(_orders_filled(requests), "number"),
    }
