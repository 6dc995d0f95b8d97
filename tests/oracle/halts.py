"""Halts: of the manager, a fund, a trader, or a trader in one fund."""

from tests.oracle.basics import fold


def scope_of(world, event):
    return event.fund and world.fund(event.fund), fold(event.trader)


def covers(scope, fund, trader):
    return scope[0] in (None, fund) and scope[1] in (None, fold(trader))


def is_halted(world, fund, trader):
    return any(covers(scope, fund, trader) for scope in world.halts)


def tell(world, kind, scope, event):
    fund, trader = scope
    world.emit("alert", kind=kind, fund=fund and fund.id, trader=trader, by=event.by, reason=event.reason)
    world.note(f"{kind} for {'a' if fund else 'any'} fund and {'a' if trader else 'any'} trader")


def on_halt(world, event):
    scope = scope_of(world, event)
    if world.halts.get(scope) == (event.by, event.reason):
        world.note("repeated halt")
        return
    world.halts[scope] = (event.by, event.reason)
    tell(world, "halt_started", scope, event)
    for order in world.orders:
        if order.is_open and covers(scope, order.fund, order.terms.trader):
            world.tell_invalidated(order)


def on_resume(world, event):
    scope = scope_of(world, event)
    if scope in world.halts:
        del world.halts[scope]
        tell(world, "halt_lifted", scope, event)
    elif world.halts:
        world.note("resume matches no halt")
