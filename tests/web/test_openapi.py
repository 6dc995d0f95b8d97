"""Holds the server to its OpenAPI document: the routes, who may call them, and every field of an answer."""

import json
import re
from unittest.mock import Mock

import pytest
from jsonschema import Draft202012Validator

from monitor.web.app import OPENAPI, make_app
from monitor.web.errors import STATUS_OF_CODE
from monitor.web.tokens import ROLES, Tokens
from tests.engine.views.controls.reading import post_sample
from tests.support.events import fill, order
from tests.support.server import as_lines
from tests.web.borrowers import MONDAY, borrowers
from tests.web.fixtures import Firm, needing_approval
from tests.web.signatures import FOUR_EYES

DOCUMENT = json.loads(OPENAPI.read_text())
OPERATIONS = {
    (method.upper(), path): each for path, item in DOCUMENT["paths"].items() for method, each in item.items()
}
CONSOLE_ROUTES = {("GET", "/"), ("GET", "/console/{name}")}
BODIES = {
    "/v1/events": [order("w", dry_run=True)],
    "/v1/reconciliation": [order("a", 7, filled=1), order("never sent", filled=0)],
    "/v1/what-if/fills": [order("a"), order("large", 2_000_000)],
    "/v1/what-if/room": [{"issuer": "ACME"}],
    "/v1/what-if/redemption": [{"fund": "F1", "settle_date": "2026-03-06"}],
    "/v1/what-if/scenario": [
        {"prices": [{"percent": 900, "issuer": "ACME"}], "ratings": [{"issuer": "ACME", "rating": "A"}]}
    ],
}


# In the manual's history of changes, by the route's first word.
CONTROLS = {
    "lists": "counterparties",
    "rulebooks": "house",
    "terms": "F1",
    "changes": "13",
    "proposals": "23",
    "cases": "1",
}


def resolved(part):
    while "$ref" in part:
        *_, section, name = part["$ref"].split("/")
        part = DOCUMENT["components"][section][name]
    return part


def closed(schema):
    """The same, but an unnamed field is an error, unless a description says that there are more."""
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    strict = {"additionalProperties": False} if "required" in schema and "description" not in schema else {}
    return {name: closed(part) for name, part in schema.items()} | strict


def assert_documented(operation, response):
    content = resolved(operation["responses"][str(response.status)])["content"]
    schema = content[response.headers.get_content_type()]["schema"]
    if response.headers.get_content_type() == "application/json":
        whole = {**closed(schema), "components": {"schemas": closed(DOCUMENT["components"]["schemas"])}}
        body = json.loads(response.read())
        Draft202012Validator(whole).validate(body)
        return body
    return None


@pytest.fixture(scope="module")
def busy_firm(embedded):
    firm = Firm(embedded)
    no_book = {"type": "fund", "id": "F2", "rulebooks": ["debang-derui"], "inception": "2020-01-06"}
    firm.post(order("a"), *needing_approval("b"), fill("f", 500_000), no_book)
    borrowing = {"side": "repo", "market": "szse", "quantity": 1000, "maturity": "2026-03-10"}
    firm.post({"type": "fill", "id": "r", "fund": "F1", **borrowing})
    observes_later = {**no_book, "mode": "observe", "effective": "2026-04-01"}
    firm.post(observes_later, {"type": "halt", "trader": "Li", "by": "Wang", "reason": "On leave"})
    waiver = {"type": "waiver", "fund": "F1", "rule": "issuer", "group": "Another", "reason": "Agreed"}
    waiver |= {"from": "2026-03-03", "until": "2026-03-04"}
    firm.post(waiver | {"id": "applied"}, FOUR_EYES, waiver | {"id": "proposed"})
    post_sample(embedded, "controlled")
    return firm


def reads_controls(method, path):
    return "controls" in OPERATIONS[method, path].get("tags", ())


def call(firm, method, path, role="admin", **query):
    if reads_controls(method, path):
        path = re.sub(r"{\w+}", CONTROLS.get(path.split("/")[2], ""), path)
        return firm.server.open(method, path, role, manager="controlled", **query)
    path = path.format(fund="F1", rule="issuer", seq=7)
    body = as_lines(firm.own(BODIES[path])) if method == "POST" else None
    takes_any = method == "GET" and path != "/v1/decisions"
    usual = {"manager": firm.name, **({"group": "ACME", "id": "a"} if takes_any else {})}
    return firm.server.open(method, path, role, body, **{**usual, **query})


def test_the_server_has_exactly_the_documented_routes():
    routes = make_app(Mock(), Mock(), Tokens([])).router.routes()
    served = {(route.method, route.resource.canonical) for route in routes if route.method != "HEAD"}
    assert served - CONSOLE_ROUTES == set(OPERATIONS)


def test_the_document_is_served_and_names_every_error_code(embedded):
    assert embedded.get("/openapi.json", "read") == DOCUMENT
    assert set(DOCUMENT["components"]["schemas"]["Error"]["properties"]["code"]["enum"]) == set(
        STATUS_OF_CODE
    )


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_an_answer_has_the_documented_fields_and_no_others(busy_firm, method, path):
    with call(busy_firm, method, path) as response:
        assert response.status == 200
        body = assert_documented(OPERATIONS[method, path], response)
    # An empty list would pass any schema.
    empty = [name for name, value in (body or {}).items() if value == []]
    empty = [name for name in empty if not name.startswith("funds_")]  # Those are lists of names.
    assert empty in ([], ["lacks"], ["reasons"], ["invalidated"], ["unpriced"], ["hints"])


@pytest.mark.parametrize("path", ["/v1/funds", "/v1/funds/{fund}", "/v1/funds/{fund}/limits/{rule}"])
@pytest.mark.parametrize("rule", ["leverage", "cash-floor"])
def test_shortfalls_pools_and_readings_are_documented_too(embedded, path, rule):
    manager = f"borrowers {len(path)} {rule}"
    embedded.post([{**event, "manager": manager} for event in borrowers()])
    with embedded.open("GET", path.format(fund="THIN", rule=rule), "read", manager=manager) as response:
        body = json.dumps(assert_documented(OPERATIONS["GET", path], response))
    assert MONDAY in body or '"nets": ["sse"]' in body


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_a_route_lets_in_the_documented_roles_and_no_others(busy_firm, method, path):
    operation = OPERATIONS[method, path]
    is_open = operation.get("security") == []
    assert is_open == (path in ("/healthz", "/readyz", "/metrics"))
    for role in (None, *ROLES):
        with call(busy_firm, method, path, role) as response:
            allowed = is_open or (role in operation["x-roles"] and (method, role) != ("POST", "data"))
            assert response.status == (200 if allowed else 403 if role else 401)
            assert_documented(operation, response)


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_a_documented_limit_is_the_one_enforced(busy_firm, method, path):
    operation = OPERATIONS[method, path]
    most = {
        each["name"]: each["schema"].get("maximum") for each in map(resolved, operation.get("parameters", []))
    }
    refuses_the_unknown = path == "/v1/reconciliation" or reads_controls(method, path)
    without = [("x", 400 if refuses_the_unknown else 200)]
    for limit, status in [(most["limit"], 200), (most["limit"] + 1, 400)] if "limit" in most else without:
        with call(busy_firm, method, path, limit=limit) as response:
            assert response.status == status
            assert_documented(operation, response)
