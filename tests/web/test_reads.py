import time
from urllib.parse import quote

import pytest

from tests.support.events import TODAY, fill, opening, order
from tests.support.processes import wait_until
from tests.support.server import Server
from tests.web.fixtures import approval, in_both_modes, needing_approval


def another_fund(name):
    *_, fund, valuation = opening()
    return [{**fund, "id": name}, {**valuation, "fund": name}]


def test_funds_come_worst_first_and_follow_new_events(firm):
    firm.post(*another_fund("F2"), *another_fund("F3"))
    assert [row["fund"] for row in firm.get("/v1/funds")["funds"]] == ["F1", "F2", "F3"]
    firm.post(fill("f", 500_000, fund="F3"), fill("g", 390_000, fund="F2"))
    rows = firm.get("/v1/funds")["funds"]
    assert [(row["fund"], row["open_breaches"]) for row in rows] == [("F3", 1), ("F2", 0), ("F1", 0)]
    assert (rows[0]["worst"]["rule"], rows[0]["worst"]["group"]) == ("issuer", "ACME")


def test_a_limit_opens_down_to_its_groups_and_holdings(firm):
    firm.post(order("a", 100_000))
    [group] = firm.get("/v1/funds/F1/limits/issuer")["groups"]
    assert (group["group"], group["value"], group["reserved"]) == ("ACME", "60000000.00", "10000000.00")
    [holding] = firm.get("/v1/funds/F1/limits/issuer/holdings", group="ACME")["holdings"]
    assert (holding["instrument"], holding["quantity"]) == ("BOND", "600000")


def test_a_fund_is_found_whatever_its_name_holds(firm):
    name = "债券/{A} <b>100%2F?#"
    firm.post(*another_fund(name))
    assert firm.get(f"/v1/funds/{quote(name, safe='')}")["fund"] == name


def test_orders_are_filtered_by_status_and_cut_to_the_limit(firm):
    firm.post(order("a"), order("b"), *needing_approval("c"))
    assert [row["order"] for row in firm.get("/v1/orders", status="held")["orders"]] == ["c"]
    listed = firm.get("/v1/orders", "oms", fund="f1", status="open", limit=1)
    assert ([row["order"] for row in listed["orders"]], listed["total"]) == (["a"], 2)


def pages(firm, path, **query):
    page = {"next": ""}
    while page["next"] is not None:
        page = firm.get(path, after=page["next"], **query)
        yield page


def test_an_order_that_stays_live_is_on_one_page_while_others_come_and_go(firm):
    names = [f"订单/{n:03}&=" for n in range(600)]
    firm.post(
        *another_fund("F2"), order("z", valid_until="2026-03-04"), {"type": "day", "date": "2026-03-04"}
    )
    firm.post(*(order(name, fund=f"F{n % 2 + 1}") for n, name in enumerate(reversed(names))))
    listed = []
    for page in pages(firm, "/v1/orders", limit=100):
        listed += [row["order"] for row in page["orders"]]
        gone = [{"type": "cancel", "order": name} for name in listed[-3:]]
        firm.post(*gone, order(f"sorts before {len(listed)}"))
    assert listed == ["z", *names]


def test_orders_page_past_the_largest_limit_and_a_full_last_page_has_no_next(firm):
    firm.post(*(order(f"o{n}", 1, instrument="GOV") for n in range(10_002)), *needing_approval("held"))
    first, second = pages(firm, "/v1/orders", limit=10_000, status="open")
    assert (first["total"], second["total"], len(second["orders"])) == (10_002, 10_002, 2)
    assert len({row["order"] for row in first["orders"] + second["orders"]}) == 10_002
    assert firm.get("/v1/orders", limit=2, status="open", after=first["next"])["next"] is None
    assert firm.status("/v1/breaches", after=first["next"]) == 400


@pytest.mark.parametrize(
    ("path", "listed"),
    [
        ("/v1/breaches", "breaches"),
        ("/v1/funds/F1/limits/issuer", "groups"),
        ("/v1/funds/F1/limits/bond-floor/holdings", "holdings"),
    ],
)
def test_the_pages_of_a_ranked_list_make_up_the_whole(firm, path, listed):
    for name in "ABC":
        firm.post({**opening()[2], "id": name, "issuer": name}, fill(name, 1_100_000, instrument=name))
    whole = firm.get(path)[listed]
    assert len(whole) > 2
    assert [row for page in pages(firm, path, limit=2) for row in page[listed]] == whole


def test_a_request_is_found_by_its_id_and_date_with_its_terms_and_decision(firm):
    blocked = firm.post(order("a", 10**6))[0]
    firm.post({"type": "day", "date": "2026-03-04"})
    assert firm.get("/v1/requests", "oms", id="a")["requests"] == []
    [found] = firm.get("/v1/requests", "oms", id="a", date=TODAY)["requests"]
    assert (found["type"], found["terms"]["quantity"], found["decision"]) == ("order", "1000000", blocked)


def test_an_amend_and_an_approval_have_their_orders_terms_with_their_own(firm):
    firm.post(order("a", 10), {"type": "amend", "id": "more", "order": "a", "quantity": 20})
    firm.post(*needing_approval("b"), approval("yes", "b"))
    reply = firm.server.request("GET", f"/v1/requests?id=a&id=more&id=b&id=yes&manager={quote(firm.name)}")
    first, amended, held, approved = (each["terms"] for each in reply.json["requests"])
    assert amended == {**first, "quantity": "20", "price": None}
    assert approved == {**held, "approve": True, "by": "admin"}


def test_a_blank_filter_is_no_filter(firm):
    firm.post(order("a"))
    assert firm.get("/v1/orders", fund="", status="")["total"] == 1
    assert firm.get("/v1/breaches", fund="") == firm.get("/v1/breaches")
    holdings = "/v1/funds/F1/limits/bond-floor/holdings"
    assert firm.get(holdings, group="") == firm.get(holdings)


def test_a_new_service_has_empty_lists(tmp_path):
    with Server(tmp_path) as server:
        names = ("funds", "breaches", "orders", "outputs")
        assert [server.get(f"/v1/{name}")[name] for name in names] == [[]] * len(names)


def test_an_instrument_is_found_by_part_of_its_name_and_an_exact_id_comes_first(firm):
    bond = {"type": "instrument", "kind": "treasury", "market": "sse"}
    firm.post({**bond, "id": "X1", "name": "25国债01"}, {**bond, "id": "X"})
    assert [row["id"] for row in firm.get("/v1/instruments", search="国债")["instruments"]] == ["X1"]
    assert [row["id"] for row in firm.get("/v1/instruments", search="x")["instruments"]] == ["X", "X1"]


@pytest.mark.parametrize(
    ("path", "query", "status"),
    [
        ("/v1/funds/F9", {}, 404),
        ("/v1/funds/F1/limits/nothing", {}, 404),
        ("/v1/orders", {"fund": "F9", "status": "held"}, 404),
        ("/v1/orders", {"status": "done"}, 400),
        ("/v1/orders", {"after": "o-7"}, 400),
        ("/v1/orders", {"after": "订单"}, 400),
        ("/v1/orders", {"after": "MQ"}, 400),
        ("/v1/requests", {}, 400),
        ("/v1/requests", {"id": "a", "date": "3 March"}, 400),
        ("/v1/breaches", {"limit": "-1"}, 400),
        ("/v1/outputs", {"topics": "journal"}, 400),
        ("/v1/stream", {"after": "yesterday"}, 400),
        ("/v1/stream", {"after": "m:999:0"}, 400),
        ("/v1/explanations/abc", {}, 400),
        ("/v1/explanations/999", {}, 404),
        ("/v1/explanations/2", {}, 404),
    ],
)
def test_a_wrong_name_or_parameter_is_refused(firm, path, query, status):
    assert firm.status(path, **query) == status


def test_an_unknown_manager_is_404(server):
    assert server.request("GET", "/v1/funds", manager="nobody").json["code"] == "not_found"


@in_both_modes
def test_an_explanation_shows_the_state_as_it_was_before_later_snapshots(firm):
    decision = firm.post(order("a", 300_000), order("b", 200_000))[1]
    saved = len(firm.server.logged("saved a snapshot"))
    firm.post({"type": "cancel", "order": "a"}, *(order(f"o{n}") for n in range(60)))
    wait_until(lambda: len(firm.server.logged("saved a snapshot")) > saved, "a snapshot")
    explanation = firm.get(f"/v1/explanations/{decision['seq']}")["explanation"]
    assert explanation["decision"] == decision
    assert [each["order"] for each in explanation["rules"][0]["open_orders"]] == ["a"]
    [later] = firm.post(order("c"))
    assert firm.get(f"/v1/explanations/{later['seq']}")["explanation"]["decision"] == later


@in_both_modes
def test_a_basket_is_explained_whole_or_by_its_order(firm):
    outputs = firm.post({"type": "basket", "id": "k", "orders": [order("a", 300_000), order("b", 200_000)]})
    path = f"/v1/explanations/{outputs[0]['seq']}"

    assert [each["request"] for each in firm.get(path)["explanation"]["orders"]] == ["a", "b"]
    second = firm.get(path, order="b")["explanation"]
    assert [each["order"] for each in second["rules"][0]["open_orders"]] == ["a"]
    assert firm.status(path, order="c") == 404


@in_both_modes
def test_the_latest_outputs_come_oldest_first_once_each_and_page_back(firm):
    opened = firm.get("/v1/outputs")["outputs"]
    made = firm.post(order("a"), order("b", 10**6), {"type": "nonsense"}, order("c"))
    firm.post(order("a"))
    assert firm.get("/v1/outputs")["outputs"][len(opened) :] == made
    assert firm.get("/v1/outputs", limit=2)["outputs"] == made[-2:]
    assert firm.get("/v1/outputs", limit=2, before=made[-2]["id"])["outputs"] == made[-4:-2]
    alerts = firm.get("/v1/outputs", topics="alerts")["outputs"]
    assert alerts[:-1] == opened and (alerts[0]["kind"], alerts[-1]["kind"]) == (
        "manager_started",
        "order_blocked",
    )


@in_both_modes
def test_a_stream_resumes_after_a_disconnect_with_no_gap_and_no_repeat(firm):
    with firm.stream() as messages:
        made = firm.post(order("a"), order("b", 10**6))
        cursor, first = next(messages)
    made += firm.post(
        *(order(f"o{n}", 10 ** (n % 7), instrument="GOV") for n in range(700)), fill("f", 10**6)
    )
    firm.post(order("a"))
    with firm.stream(headers={"Last-Event-ID": cursor.encode()}) as messages:
        made += firm.post(order("b", 10**6), order("last"))[1:]
        assert [first, *(next(messages)[1] for _ in made[1:])] == made


@in_both_modes
def test_a_stream_follows_on_from_the_latest_outputs(firm):
    firm.post(order("a", 10**6))
    cursor = firm.get("/v1/outputs")["cursor"]
    alert = firm.post(order("b", 10**6))[1]
    with firm.stream(topics="alerts", after=cursor) as messages:
        assert next(messages)[1] == alert


def test_a_reader_that_falls_far_behind_misses_nothing(firm):
    with firm.stream(topics="rejects") as messages:
        made = firm.post(*({"type": "nonsense", "pad": "x" * 50_000} for _ in range(300)))
        assert [next(messages)[1]["id"] for _ in made] == [each["id"] for each in made]


def test_an_order_system_hears_no_breach_alerts(firm):
    assert firm.status("/v1/stream", "oms", topics="alerts.breaches") == 403
    with firm.stream("oms", topics="alerts") as messages:
        assert "breach_opened" in [each["kind"] for each in firm.post(fill("f", 500_000))]
        firm.post(order("a"))
        assert next(messages)[1]["kind"] == "order_blocked"


@in_both_modes
def test_a_stream_that_stalls_while_it_catches_up_misses_nothing(firm):
    start = firm.get("/v1/outputs")["cursor"]
    made = firm.post(*[{"type": "nonsense", "pad": "x" * 3000}] * 600)
    with firm.stream(after=start) as messages:
        time.sleep(0.6)  # Long enough to lose its reader of past outputs.
        made += firm.post(order("a"))
        assert [next(messages)[1] for _ in made] == made
