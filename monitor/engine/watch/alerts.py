"""The content of alerts about limits."""

from monitor.engine.derived.meters import Meter
from monitor.engine.derived.readings import GroupReading, read_group, worst_reading
from monitor.engine.state import State
from monitor.engine.stored.limit_states import Breach, Group, LimitKey
from monitor.engine.watch.cures import Contribution, contributions, cure, cure_quantity, held_as
from monitor.model.dates import Day
from monitor.model.numbers import money, plain, rate
from monitor.model.outputs import MAX_LISTED, Json
from monitor.rules.limit_words import comparison, level_words, missing_fact, standing, subject
from monitor.rules.rule import HoldingRule, RatioRule, Reading, Rule
from monitor.rules.selectors import facts_needed


def describe_breach(
    state: State, limit: LimitKey, group: Group, breach: Breach, closed: bool = False
) -> Json:
    now = worst_reading([read_group(meter, group) for meter in state.meters_of(limit)])
    rule = now.meter.rule if now else _holding_rule(state, limit)
    fields = {
        **_heading(state, limit, group, breach.per, rule),
        "cause": breach.cause,
        "opened": breach.opened,
        "deadline": breach.deadline,
        "provisional": breach.provisional,
    }
    reading = breach.reading
    if now is not None:
        # A rule that is no longer in force is shown against the limit that was broken.
        reading = (
            now.against(reading.limit if reading and not now.meter.level else now.meter.limit) or reading
        )
    if reading is not None:
        fields.update(reading.fields())
    about = subject(rule, fields["group"]) if rule else limit.rule
    if closed:
        still_binds = now.meter.level is not None if now else rule is not None
        why = "the limit holds again" if still_binds else "the rule is no longer in force"
        if now and still_binds and now.meter.per != "fund" and read_group(now.meter, None).lacks_data:
            fact = missing_fact(now.meter.rule, None, 0)
            why = f"within the limit as far as is known, but some holdings have no {fact}"
        return {**fields, "message": f"{about}: {why}."}
    due = (
        f"The deadline is {breach.deadline}."
        if breach.deadline
        else "There is no deadline, but nothing may be added."
    )
    if now is not None and reading is not None:
        details = _ratio_details(state, now.meter, group, reading)
        outcome = (
            f"{standing(now.meter.rule, reading)}, {comparison(now.meter.rule, now.meter.warning, reading)}"
        )
    else:
        details = _holding_details(held_as(state.portfolios[limit.owner], group or ""))
        outcome = "the fund may not hold it"
    return {**fields, **details, "message": f"{about}: {outcome}. {details['cure']['message']} {due}"}


def describe_level(state: State, now: GroupReading, ahead: tuple[Day, int] | None) -> Json:
    """A group that is past its warning level, or beyond a limit that comes soon."""
    meter, rule = now.meter, now.meter.rule
    reading = now.against(ahead[1] if ahead else meter.limit)
    assert reading is not None
    fields = {**_heading(state, meter.key, now.group, meter.per, rule), **reading.fields()}
    message = f"{subject(rule, fields['group'])}: {standing(rule, reading)}"
    if ahead is None:
        return {
            **fields,
            "warning": rate(meter.warning),
            "message": f"{message}, {comparison(meter.rule, meter.warning, reading)}.",
        }
    details = _ratio_details(state, meter, now.group, reading)
    message += f". From {ahead[0]} the limit is {level_words(rule, ahead[1])}. {details['cure']['message']}"
    return {**fields, "effective": ahead[0], **details, "message": message}


def describe_gap(
    state: State, limit: LimitKey, group: Group, rule: RatioRule | HoldingRule, now: GroupReading | None
) -> Json:
    fields = _heading(state, limit, group, now.meter.per if now else "instrument", rule)
    if isinstance(rule, HoldingRule):
        fact, names = facts_needed(filter(None, (rule.select, rule.require))), [fields["group"]]
    else:
        assert now is not None
        fact, behind = missing_fact(now.meter.rule, group, now.base), contributions(state, now.meter, group)
        if group is not None and now.base is not None:
            behind = [held for held in behind if _lacks_fact(now.meter, held)]
        names = list(dict.fromkeys(held.posting.asset.name for held in behind))
    message = f"{subject(rule, fields['group'])} cannot be judged: no {fact} is known."
    return {
        **fields,
        "missing": fact,
        "instruments": names[:MAX_LISTED],
        "count": len(names),
        "message": message,
    }


def _lacks_fact(meter: Meter, held: Contribution) -> bool:
    unweighted = meter.weighted_by is not None and meter.weighted_by not in held.posting.asset.numbers
    return unweighted or bool(held.weight and held.weight.unsure)


def _holding_rule(state: State, limit: LimitKey) -> HoldingRule | None:
    rules = state.portfolios[limit.owner].holding_rules() if limit.scope == "fund" else []
    return next((rule for rule in rules if rule.id == limit.rule), None)


def _heading(state: State, limit: LimitKey, group: Group, per: str, rule: Rule | None) -> Json:
    fields: Json = {"fund": state.portfolios[limit.owner].name if limit.scope == "fund" else None}
    if limit.scope == "custodian":
        fields["custodian"] = state.reference.group_name("issuer", limit.owner)
    elif limit.scope == "alone":
        fields["funds"] = [state.portfolios[limit.owner].name]
    return {
        **fields,
        "rule": limit.rule,
        "group": state.reference.group_name(per, group),
        "rulebook": rule and rule.rulebook,
        "clause": rule and rule.clause,
    }


def _ratio_details(state: State, meter: Meter, group: Group, reading: Reading) -> Json:
    behind = contributions(state, meter, group)
    holdings = []
    for held in behind[:MAX_LISTED]:
        units = cure_quantity(meter, reading.excess, held)
        holdings.append({**held.fields(), "cure_quantity": plain(units) if units else None})
    return {"holdings": holdings, "holdings_count": len(behind), "cure": cure(meter, reading, behind)}


def _holding_details(behind: list[Contribution]) -> Json:
    holdings = [{**held.fields(), "cure_quantity": held.fields()["quantity"]} for held in behind]
    amount = money(sum(held.amount for held in behind))
    remedy = {"action": "sell", "amount": amount, "message": "Sell all of it."}
    return {"holdings": holdings, "holdings_count": len(behind), "cure": remedy}
