"""Two officers, and what they see of their changes."""

from monitor.engine import snapshot
from tests.support.world import alerts_of

FIRST = {"by": "Officer One", "reason": "as the committee decided"}
SECOND = {"by": "Officer Two", "reason": "checked"}
TOMORROW = "2026-03-04"


def house(cap="10%", more=""):
    return f'[rules.issuer]\nuse = "issuer"\nclause = "1"\nmax = "{cap}"\n{more}'


def four_eyes(world):
    world.do("policy", four_eyes=True, **FIRST)


def propose(world, type, **fields):
    (alert,) = world.do(type, **{**FIRST, **fields})
    assert alert["kind"] == "change_proposed"
    return alert["change"]


def approve(world, change, **fields):
    return world.do("review", change=change, approve=True, **SECOND, **fields)


def refusal_of_approval(world, change, **fields):
    return world.refuse("review", change=change, approve=True, **{**SECOND, **fields})


def applied(outputs):
    (alert,) = alerts_of(outputs, "change_applied")
    return alert


def moved(alert):
    return {each["field"]: (each["from"], each["to"]) for each in alert["difference"]["fields"]}


def codes(outputs, prefix=""):
    return [alert["code"] for alert in alerts_of(outputs) if alert["code"].startswith(prefix)]


def restart(world):
    world.replay.managers["default"] = snapshot.restore(snapshot.capture(world.manager))
