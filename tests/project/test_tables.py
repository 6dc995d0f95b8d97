"""Each row of the tables of events and outputs has all that it needs, and nothing is used without a row."""

import re
from typing import get_args

import pytest

from monitor.broker.declarations import declared_topics, names_of_kind
from monitor.engine.handlers import dispatch
from monitor.engine.manager import Manager
from monitor.engine.versions import SWITCHES
from monitor.model.event_types import EVENT_TYPES, OMS_TOPICS
from monitor.model.output_kinds import OUTPUT_KINDS, OUTPUT_TOPICS
from monitor.model.schema import Needs, hints_of
from monitor.web.tokens import READS, WRITES
from tests.project.alert_kinds import kinds_raised
from tests.project.asyncapi import output_type
from tests.support.rig import CHECKOUT
from tests.support.schemas import SCHEMAS, faults, read_json

ALERT_KINDS = {name for name, row in OUTPUT_KINDS.items() if output_type(row) == "alert"}

each_event_type = pytest.mark.parametrize("row", EVENT_TYPES.values(), ids=EVENT_TYPES)
each_output_kind = pytest.mark.parametrize("row", OUTPUT_KINDS.values(), ids=OUTPUT_KINDS)


def documented(column):
    """The names in that column of every table in the two pages on events."""
    names = set()
    for page in ("events.md", "duties.md"):
        text = (CHECKOUT / "docs" / page).read_text(encoding="utf-8")
        for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
            heading, *rows = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
            if column in heading:
                names.update(*(re.findall(r"`(\w+)`", row[heading.index(column)]) for row in rows))
    return names


def switches_needed(annotation):
    if type(annotation) is Needs:
        return {annotation.switch}
    is_record = isinstance(annotation, type) and hasattr(annotation, "_fields")
    parts = hints_of(annotation).values() if is_record else get_args(annotation)
    return {switch for part in parts for switch in switches_needed(part)}


def test_each_event_type_has_one_handler_and_each_handler_a_row():
    manager = Manager("default")
    of_compliance = manager.control.handlers().keys() - {"approval"}
    others = [*dispatch._other_handlers(manager.state, manager.out, manager.watch), *of_compliance]

    assert {*dispatch.REQUEST_STEPS, "basket"} == {
        name for name, row in EVENT_TYPES.items() if row.gets_decision
    }
    assert sorted(others) == sorted(name for name, row in EVENT_TYPES.items() if not row.gets_decision)


def test_the_source_raises_each_kind_of_alert_and_no_other():
    raised = {
        kind: path.name
        for path in (CHECKOUT / "monitor").rglob("*.py")
        for kind in kinds_raised(path.read_text(encoding="utf-8"))
    }

    assert {kind: file for kind, file in raised.items() if kind not in ALERT_KINDS} == {}, "these have no row"
    assert ALERT_KINDS - set(raised) == set(), "these are never raised"


@pytest.mark.parametrize(
    ("source", "kinds"),
    [
        ("def f(out): out.alert('a' if out else 'b', {})", {"a", "b"}),
        ("KINDS = {1: 'a'}\ndef f(out, n): out.alert(KINDS[n], {})", {"a"}),
        ("def tell(kind): out.alert(kind, {})\ndef f():\n kind, n = 'a', 1\n tell(kind)", {"a"}),
        ("def f(): yield 'a', {'message': ''}\ndef g():\n for k, more in f(): out.alert(k, more)", {"a"}),
        ("def f(out): out.alert(f'order_{out}', {})", {"?"}),
    ],
)
def test_a_kind_is_found_however_it_reaches_the_alert(source, kinds):
    assert kinds_raised(source) == kinds


@each_event_type
def test_an_event_type_has_a_schema(row):
    assert row.meaning
    assert read_json(SCHEMAS / f"events/{row.name}.json")["properties"]["type"] == {"const": row.name}


@each_output_kind
def test_a_kind_of_output_has_a_schema_that_asks_for_its_fields(row):
    common = {"id": "m:1:0", "manager": "m", "date": None, "seq": 1, "message": ""}
    bare = {"type": output_type(row), "kind": row.name, **common}

    lacking = {fault.split("'")[1] for fault in faults(f"outputs/{output_type(row)}", bare)}

    assert lacking or row.name == "manager_started"  # The one kind with no field of its own.
    assert lacking >= set(row.fields)


@pytest.mark.parametrize("row", [*EVENT_TYPES.values(), *OUTPUT_KINDS.values()], ids=lambda row: row.name)
def test_a_row_has_a_label_in_each_language(row):
    english, chinese = row.label
    assert re.fullmatch("[A-Z][ -~]+", english)
    assert re.search("[一-鿿]", chinese)


def test_the_docs_have_each_event_type_and_no_other():
    assert documented("type") == set(EVENT_TYPES)


def test_the_docs_have_each_kind_of_alert_and_no_other():
    assert documented("alert `kind`") == ALERT_KINDS


@each_event_type
def test_an_event_type_goes_to_declared_topics_that_some_role_may_write(row):
    assert row.topics
    assert set(row.topics) <= set(names_of_kind("inbound"))
    assert any(row.topic in topics for topics in WRITES.values())


@each_output_kind
def test_a_kind_of_output_goes_to_a_declared_topic_that_compliance_may_read(row):
    assert row.topic in names_of_kind("output")
    assert row.topic in READS["compliance"]


def test_the_topics_that_the_tables_name_are_those_declared():
    assert set(OUTPUT_TOPICS) == set(names_of_kind("output")) - {"heartbeats"}
    assert set(OMS_TOPICS) == {name for name, topic in declared_topics().items() if "oms" in topic.writers}


@each_event_type
def test_an_event_type_and_its_fields_name_only_switches_that_exist(row):
    assert ({row.switch} | switches_needed(row.record)) - {None} <= set(SWITCHES)


@each_event_type
def test_an_event_type_has_the_fields_that_its_traits_rely_on(row):
    assert not row.signed or row.has_field("by")
    assert not row.open_what_if or row.has_field("dry_run")
    assert not row.gets_decision or (row.has_field("id") and row.has_field("date"))
    assert not row.is_request or (row.topic in OMS_TOPICS)
