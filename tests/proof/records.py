"""What compliance reads: the register and the pending proposals must be the model's."""

from monitor.engine.views.controls.cases import register
from monitor.engine.views.controls.changes import has_four_eyes, pending_proposals
from tests.oracle.basics import Reject
from tests.oracle.controls.cases import is_open
from tests.oracle.controls.changes import require_no_obstacle


def number_new_cases(rig, outputs):
    """The contract leaves open the order of the breaches of one event, so the model takes the engine's."""
    first, new = rig.numbered_cases + 1, rig.world.cases[rig.numbered_cases :]
    opened = {int(each["case"]): each for each in outputs if each.get("kind") == "breach_opened"}
    told = {number: alert for number, alert in opened.items() if number >= first}
    assert sorted(told) == list(range(first, first + len(new))), "other cases are new than the model's"
    for case in new:
        names = case.breach.names
        case.number = min(
            (number for number, alert in told.items() if all(alert[key] == names[key] for key in names)),
            key=lambda number: (told[number]["opened"] != str(case.breach.opened), number),
        )
        del told[case.number]
    rig.numbered_cases += len(new)


def row_of(world, case):
    breach, is_live = case.breach, is_open(world, case)
    row = {"status": "open" if is_live else "closed", "cause": breach.cause, "opened": str(breach.opened)}
    row |= {"fund": breach.names["fund"], "rule": breach.names["rule"], "owner": case.owner}
    row |= {"awaits_reply": bool(case.notices), "reply_overdue": "told" in case.notices.values()}
    deadline = breach.deadline(world)
    return row | ({"deadline": deadline and str(deadline), "overdue": breach.overdue} if is_live else {})


def check_register(world, manager):
    rows = {int(row["case"]): row for row in register(manager)}
    assert len(rows) == len(world.cases), "the register has other cases than the model"
    for case in world.cases:
        ours = row_of(world, case)
        theirs = {key: rows[case.number][key] for key in ours}
        assert ours == theirs, f"the model has {ours}, and the register {theirs}"


def has_obstacle(world, proposal):
    notes = list(world.notes)
    try:
        require_no_obstacle(world, proposal)
    except Reject:
        return True
    finally:
        world.notes = notes
    return False


def check_proposals(world, manager):
    ours = [(change, has_obstacle(world, proposal)) for change, proposal in world.proposals.items()]
    theirs = [(row["change"], bool(row["obstacle"])) for row in pending_proposals(manager)]
    assert ours == theirs, (
        f"proposals, and whether each has an obstacle: the model {ours}, the engine {theirs}"
    )
    assert world.four_eyes == has_four_eyes(manager)


def check(rig, event, expected, outputs):
    manager = rig.engine.managers["default"]
    number_new_cases(rig, outputs)
    if event["type"] in ("case", "review", "party") or any("case" in each for each in expected):
        check_register(rig.world, manager)
    check_proposals(rig.world, manager)
