import json
import re
from itertools import chain
from pathlib import Path
from typing import Annotated, NamedTuple

import pytest
import yaml
from jsonschema import Draft7Validator

from monitor.broker.declarations import declared_topics, names_of_kind, topics_folder
from monitor.demo import trading_day
from monitor.engine.versions import ENGINE_VERSION, FIRST_VERSION
from monitor.model import journal
from monitor.model.event_types import EVENT_TYPES, EventType
from monitor.model.events import Pledge
from monitor.model.fields import Date
from monitor.model.schema import Needs
from tests.golden.journals import pinned_journals
from tests.project.event_schemas import event_schema
from tests.project.generated_files import EVENTS_FOLDER, generated_files
from tests.support.events import journal_of, opening, order, replayed
from tests.support.sample_day import EVENTS, RESUME
from tests.support.schemas import SCHEMAS, faults, read_json

SCENARIOS = Path(__file__).parents[1] / "engine/scenarios"
ASYNCAPI = yaml.safe_load((topics_folder() / "asyncapi.yaml").read_text())

MALFORMED = [
    order("o", 0),
    order("o", "0.00"),
    order("o", "1,000"),
    order("o", 10**18),
    order("o" * 257),
    order(7),
    order("o", side="short"),
    order("o", date="3/3/2026"),
    order("o", expires="2026-03-03T10:00:00"),
    order("o", dry_run="true"),
    {"type": "order", "id": "o", "fund": "F1", "side": "buy", "quantity": 1},
    {"type": "order", "id": "o", "fund": "F1", "side": "deposit", "quantity": 1, "maturity": "2026-04-01"},
    {"type": "fill", "id": "f", "quantity": 1, "price": 100},
    {"type": "instrument", "id": "NEW", "kind": "treasury"},
    {"type": "instrument", "id": "T", "kind": "treasury_future", "market": "cffex"},
    {"type": "price", "prices": {"BOND": -1}},
    {"type": "list", "name": "restricted", "entries": [], "efective": "2026-04-01"},
    {"type": "list", "name": "counterparties", "entries": [{"id": "A", "settlement": ["cash"]}]},
]


def test_every_schema_is_a_valid_json_schema():
    paths = list(SCHEMAS.glob("*/*.json"))
    assert len(paths) > len(EVENT_TYPES)
    for path in paths:
        Draft7Validator.check_schema(read_json(path))


def test_the_generated_files_are_up_to_date():
    files = generated_files()
    assert [
        path.name for path, text in files.items() if not path.exists() or path.read_text() != text
    ] == [], "run: make schemas"
    assert set(EVENTS_FOLDER.iterdir()) <= set(files), "run: make schemas"


def test_a_field_or_an_event_that_needs_a_switch_says_from_which_version_it_is_known():
    class Later(NamedTuple):
        settles: Annotated[Date, Needs("message_codes")] | None = None
        legs: Annotated[tuple[Pledge, ...], Needs("message_codes")] = ()

    schema = event_schema(EventType("later", Later, ("orders",), ("", ""), "New.", switch="message_codes"))

    since = "Unknown before engine version 2."
    assert schema["description"] == f"New. {since}"
    assert schema["properties"]["settles"] == {"description": since, "$ref": "fields.json#/definitions/Date"}
    assert schema["properties"]["legs"]["items"]["required"] == ["instrument", "quantity"]


def test_an_event_of_each_type_suits_both_its_schema_and_the_engine():
    assert {event["type"] for event in [*EVENTS, RESUME]} == set(EVENT_TYPES)
    assert [fault for event in [*EVENTS, RESUME] for fault in faults(f"events/{event['type']}", event)] == []
    assert [output.body for output in replayed(EVENTS) if output.topic == "rejects"] == []


@pytest.mark.parametrize("event", MALFORMED, ids=lambda event: json.dumps(event)[-60:])
def test_a_malformed_event_is_refused_by_both_its_schema_and_the_engine(event):
    assert faults(f"events/{event['type']}", event)
    assert replayed([*opening(), event])[-1].topic == "rejects"


def test_real_outputs_suit_the_schemas_of_their_channels():
    outputs = replayed(
        [order("early"), b"{", b" x" * 40_000, *EVENTS, *MALFORMED, {"type": "amend", "id": "a"}]
    )

    assert {output.topic for output in outputs} == set(names_of_kind("output")) - {"heartbeats"}
    for output in outputs:
        body = json.loads(output.body)
        assert list(ASYNCAPI["channels"][output.topic]["messages"]) == [body["type"]]
        assert faults(f"outputs/{body['type']}", body) == []


def test_the_outputs_of_the_scenarios_suit_their_schemas():
    bodies = []
    for path in SCENARIOS.glob("*.jsonl"):
        events = [re.sub(rb', "(note|expect)": .*', b"}", line) for line in path.read_bytes().splitlines()]
        bodies += [json.loads(output.body) for output in replayed(filter(bytes.strip, events))]

    assert {"order_held", "breach_closed", "trade_violation"} <= {body.get("kind") for body in bodies}
    assert [fault for body in bodies for fault in faults(f"outputs/{body['type']}", body)] == []


@pytest.mark.parametrize("version", [FIRST_VERSION, ENGINE_VERSION])
def test_each_shape_of_output_in_the_golden_journals_suits_its_schema(version):
    shapes = {}
    for name, pinned in pinned_journals().items():
        if not name.startswith(("generated/", "damaged/")):
            for line in chain.from_iterable(filter(None, pinned.under(version).replay())):
                body = json.loads(line.partition(" ")[2])
                codes = (each.get("code") for each in [body, *body.get("hits", ())])
                shapes[body.get("kind"), *body, *codes] = body

    assert any("code" in body for body in shapes.values()) == (version > FIRST_VERSION)
    assert [fault for body in shapes.values() for fault in faults(f"outputs/{body['type']}", body)] == []


def test_the_demos_events_suit_their_schemas():
    assert {fault for event in trading_day() for fault in faults(f"events/{event['type']}", event)} == set()


def test_the_schemas_name_every_field_of_decisions_hits_and_rejects():
    terms = next(event for event in EVENTS if event["type"] == "fund")
    today, first = EVENTS[-2]["date"], len(EVENTS) + 2
    override = {"type": "approval", "id": "late", "order": "large", "approve": True, "override": ["issuer"]}
    later = [
        {**terms, "mode": "observe", "by": "A"},
        order("large", 500_000, date=today),
        {**override, "by": "A", "reason": "agreed"},
        *(
            {"type": "review", "change": str(seq), "approve": True, "by": "B", "reason": "agreed"}
            for seq in (first + 2, first)
        ),
        order("observed", 500_000, date=today),
    ]
    bodies = [json.loads(output.body) for output in replayed([b" x" * 40_000, *EVENTS, *later])]
    hit_schema = read_json(SCHEMAS / "outputs/parts.json")["definitions"]["Hit"]

    for kind in ("decision", "reject"):
        seen = {field for body in bodies if body["type"] == kind for field in body}
        assert seen == set(read_json(SCHEMAS / f"outputs/{kind}.json")["properties"])
    assert {field for body in bodies for hit in body.get("hits", ()) for field in hit} == set(
        hit_schema["properties"]
    )


def test_journal_records_suit_their_schema():
    for record in [journal.encode(journal.Mark(1, 4)), *journal_of(opening())]:
        assert faults("internal/journal-header", json.loads(record.partition(b"\n")[0])) == []


def test_asyncapi_has_each_topic_with_the_events_that_it_accepts():
    channels = ASYNCAPI["channels"]

    assert {name: channel["address"] for name, channel in channels.items()} == {
        name: "{prefix}." + name for name in declared_topics()
    }
    for name in names_of_kind("inbound"):
        assert set(channels[name]["messages"]) == {
            kind for kind, row in EVENT_TYPES.items() if name in row.topics
        }


def test_asyncapi_has_an_operation_for_each_right_of_the_service():
    found = {
        (each["action"], each["channel"]["$ref"].rpartition("/")[2])
        for each in ASYNCAPI["operations"].values()
    }

    assert found == {
        (action, name)
        for name, topic in declared_topics().items()
        for action, roles in (("send", topic.writers), ("receive", topic.readers))
        if "monitor" in roles
    }


def test_each_asyncapi_message_is_used_and_its_schema_exists():
    messages = ASYNCAPI["components"]["messages"]

    assert {name for channel in ASYNCAPI["channels"].values() for name in channel["messages"]} == set(
        messages
    )
    payloads = [message["payload"]["$ref"] for message in messages.values() if "payload" in message]
    assert [path for path in payloads if not (topics_folder() / path).is_file()] == []
