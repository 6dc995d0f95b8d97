"""The sections about the book: funds, breaches, limits and missing data."""

from monitor.engine.views import status
from monitor.files.report.context import Context, number, reading
from monitor.files.report.document import Cell, ReportSection, Tone
from monitor.model.outputs import Json

Rows = list[tuple[dict[str, Cell], Tone]]

_TONES: dict[str, Tone] = {
    **dict.fromkeys(("breach", "exceeded"), "bad"),
    **dict.fromkeys(("near", "missing_data", "no_valuation"), "warn"),
    "not_in_force": "muted",
}


def funds(context: Context) -> ReportSection:
    rows: Rows = []
    for fund in context.statuses:
        state = fund["state"] if fund["valuation_date"] else "no_valuation"
        cells: dict[str, Cell] = {
            **{name: fund[name] for name in ("fund", "name", "valuation_date")},
            **{
                name: number(fund["valuation_date"] and fund[name], "money")
                for name in ("nav", "total_assets", "cash")
            },
            "rulebooks": "\n".join(f"{book['name']} ({book['version']})" for book in fund["rulebooks"]),
            "status": context.words.named("state", state),
        }
        rows.append((cells, _TONES.get(state, "")))
    return context.section(
        "funds", rows, "fund name valuation_date nav total_assets cash rulebooks status", "funds_note"
    )


def limits(context: Context) -> ReportSection:
    rows: Rows = []
    for fund in context.statuses:
        for limit in fund["limits"]:
            if not fund["valuation_date"]:
                groups = [{"state": "no_valuation"}]
            elif limit.get("groups", 0) > 1 and limit["state"] not in ("ok", "not_in_force"):
                every = status.limit_groups(context.manager, fund["fund"], limit["rule"])
                groups = [group for group in every if group["state"] != "ok"]
            else:
                groups = [limit]
            rows += [(_limit(context, fund["fund"], limit, g), _TONES.get(g["state"], "")) for g in groups]
    names = "fund rule clause limit group value base ratio use reserved headroom status"
    return context.section("limits", rows, names, "limits_note", by_fund=True)


def _limit(context: Context, fund: str, limit: Json, group: Json) -> dict[str, Cell]:
    words, rule = context.words, context.rule(fund, limit["rule"])
    bound = context.bound(rule, limit.get("limit")) or words["per_holding"]
    state = words.named("state", group["state"])
    return {
        "fund": fund,
        "rule": context.title(fund, limit["rule"]),
        "clause": _clause(context, fund, limit),
        "limit": f"{bound} ({words['day_end']})" if limit.get("day_end") else bound,
        "group": context.group(rule, group.get("group")),
        **reading(rule, group),
        "use": number(group.get("use"), "percent"),
        "status": f"{state}\n{words['state.waived']}" if limit["waiver"] else state,
    }


def _clause(context: Context, fund: str | None, fields: Json) -> str | None:
    """With its rulebook, unless that is the fund's only one."""
    own = [book["name"] for shown in context.statuses if shown["fund"] == fund for book in shown["rulebooks"]]
    parts = [context.clause(fields["clause"]), None if own == [fields["rulebook"]] else fields["rulebook"]]
    return "\n".join(filter(None, parts)) or None


def breaches_of(context: Context) -> tuple[list[Json], list[Json]]:
    """Those that are open, and those that closed today and did not come back."""
    still_open = status.open_breaches(context.manager, context.fund)
    binding = {limit["rule"] for fund in context.statuses for limit in fund["limits"]}
    closed = {
        _identity(alert): alert
        for alert in context.log.alerts
        if alert["kind"] == "breach_closed"
        and (context.covers(alert["fund"]) or (alert["fund"] is None and alert["rule"] in binding))
    }
    for breach in still_open:
        closed.pop(_identity(breach), None)
    return still_open, list(closed.values())


def _identity(breach: Json) -> tuple[str, ...]:
    return tuple(str(breach.get(name)) for name in ("fund", "funds", "custodian", "rule", "group"))


def breaches(context: Context, still_open: list[Json], closed: list[Json]) -> ReportSection:
    rows: Rows = [(_breach(context, b, "overdue" if b["overdue"] else "open"), "bad") for b in still_open]
    rows += [(_breach(context, breach, "closed") | {"excess": None}, "muted") for breach in closed]
    names = "fund rule clause group limit ratio excess cause opened deadline days_left status"
    return context.section("breaches", rows, names)


def _breach(context: Context, breach: Json, state: str) -> dict[str, Cell]:
    words, fund = context.words, breach["fund"]
    rule = context.rule(fund, breach["rule"])
    deadline = breach["deadline"] or words["no_deadline"]
    owners = [breach["custodian"]] if "custodian" in breach else breach.get("funds", [])
    return {
        "fund": fund or " ".join([words["all_funds"], *owners]),
        "rule": context.title(fund, breach["rule"]),
        "clause": _clause(context, fund, breach),
        "group": context.group(rule, breach["group"]),
        "limit": context.bound(rule, breach.get("limit")),
        **reading(rule, breach),
        "cause": words.named("cause", breach["cause"]),
        "opened": breach["opened"],
        "deadline": words["provisional"].format(deadline) if breach["provisional"] else deadline,
        "days_left": number(breach.get("trading_days_left"), "number"),
        "status": words.named("state", state),
    }


def gaps(context: Context) -> ReportSection:
    rows: Rows = [
        (
            {
                "fund": fund["fund"],
                "missing": context.words.named("fact", gap["missing"]),
                "of": context.words.named("list", gap["of"]) if gap["missing"] == "list" else gap["of"],
                "rule": context.title(fund["fund"], gap["rule"]),
            },
            "warn",
        )
        for fund in context.statuses
        for gap in fund["lacks"]
    ]
    return context.section("gaps", rows, "fund missing of rule")
