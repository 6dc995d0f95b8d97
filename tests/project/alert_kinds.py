"""Reads from the source which kinds of alert it can raise.

A kind is the first argument of `alert`, or of a function that hands its own first argument on to `alert`.
It may be written there, or assigned to a variable, or be the value in a table. A check that finds several
alerts yields each as a kind and a dict with a `message`.
"""

import ast


def kinds_raised(source):
    """With "?" for a call whose kind cannot be traced."""
    tree = ast.parse(source)
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    relays = {"alert"}
    while more := {f.name for f in functions if any(_relays(f, kind) for kind in _kinds(f, relays))} - relays:
        relays |= more
    found = {node.value.elts[0].value for node in ast.walk(tree) if _yields_an_alert(node)}
    for function in functions:
        for kind in _kinds(function, relays):
            if not (_relays(function, kind) or _loops_over(function, kind)):
                found |= _texts(kind, function, tree)
    return found


def _kinds(function, callees):
    for node in ast.walk(function):
        match node:
            case ast.Call(func=ast.Attribute(attr=name) | ast.Name(id=name), args=[kind, *_]) if (
                name in callees
            ):
                yield kind


def _relays(function, kind):
    parameters = [each.arg for each in function.args.args if each.arg != "self"]
    return isinstance(kind, ast.Name) and parameters[:1] == [kind.id]


def _loops_over(function, kind):
    """As in `for kind, fields in check()`, where the kinds are those that the check yields."""
    targets = [node.target for node in ast.walk(function) if isinstance(node, ast.For)]
    return ast.unparse(kind) in [ast.unparse(each.elts[0]) for each in targets if isinstance(each, ast.Tuple)]


def _yields_an_alert(node):
    match node:
        case ast.Yield(value=ast.Tuple(elts=[ast.Constant(value=str()), ast.Dict(keys=keys)])):
            return any(isinstance(key, ast.Constant) and key.value == "message" for key in keys)
    return False


def _texts(node, function, module):
    match node:
        case ast.Constant(value=str(text)):
            return {text}
        case ast.IfExp(body=one, orelse=other):
            options = [one, other]
        case ast.Dict(values=options):
            pass
        case ast.Subscript(value=table):
            options = [table]
        case ast.Name(id=name):
            options = [*_assigned(name, ast.walk(function))] or [*_assigned(name, module.body)]
        case _:
            options = []
    return {text for option in options for text in _texts(option, function, module)} or {"?"}


def _assigned(name, nodes):
    for node in nodes:
        match node:
            case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=values)):
                yield from (
                    value for to, value in zip(targets, values, strict=True) if ast.unparse(to) == name
                )
            case ast.Assign(targets=[to], value=value) | ast.AnnAssign(target=to, value=value):
                if ast.unparse(to) == name:
                    yield value
