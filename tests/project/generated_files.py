"""Every file that follows from the tables of events and outputs. `make schemas` writes them again.

The events' schemas and asyncapi.yaml are made whole. The outputs' schemas and openapi.json are written by
hand, but for their lists of types, kinds and topics, which are filled in here.
"""

import json

from monitor.broker.declarations import topics_folder
from monitor.model.event_types import EVENT_TYPES
from monitor.model.output_kinds import ALERTS, OUTPUT_KINDS, OUTPUT_TOPICS
from monitor.web.app import OPENAPI
from tests.project.asyncapi import asyncapi_text, output_type
from tests.project.event_schemas import event_schemas
from tests.support.schemas import SCHEMAS, read_json

EVENTS_FOLDER = SCHEMAS / "events"


def generated_files():
    """The text of each, by its path."""
    schemas = {EVENTS_FOLDER / f"{name}.json": schema for name, schema in event_schemas().items()}
    return {
        **{path: _text(schema, 90) + "\n" for path, schema in (schemas | _output_schemas()).items()},
        topics_folder() / "asyncapi.yaml": asyncapi_text(),
        OPENAPI: _text(_openapi(), 140) + "\n",
    }


def _output_schemas():
    folder = SCHEMAS / "outputs"
    schemas = {path: read_json(path) for path in folder.iterdir()}
    schemas[folder / "decision.json"]["properties"]["request_type"]["enum"] = [
        name for name, row in EVENT_TYPES.items() if row.is_request and not row.decides_order
    ]
    kinds_by_fields = {}
    for name, row in OUTPUT_KINDS.items():
        if output_type(row) == "alert":
            kinds_by_fields.setdefault(row.fields, []).append(name)
    schemas[folder / "alert.json"]["allOf"] = [
        {"if": {"properties": {"kind": {"enum": kinds}}}, "then": {"required": list(fields)}}
        for fields, kinds in kinds_by_fields.items()
    ]
    return schemas


def _openapi():
    document = read_json(OPENAPI)
    answer = document["paths"]["/v1/requests"]["get"]["responses"]["200"]["content"]["application/json"]
    request = answer["schema"]["properties"]["requests"]["items"]["properties"]
    request["type"]["enum"] = [name for name, row in EVENT_TYPES.items() if row.gets_decision]
    output = document["components"]["schemas"]["Output"]["properties"]
    output["type"]["enum"] = list(dict.fromkeys(map(output_type, OUTPUT_KINDS.values())))
    topics = ", ".join([*OUTPUT_TOPICS, ALERTS])
    parameter = document["components"]["parameters"]["topics"]
    parameter["description"] = f"With commas: {topics}. By default, all that the token may read."
    return document


def _text(value, width, indent=""):
    """JSON that keeps each short part on one line."""
    line = json.dumps(value)
    if len(indent + line) <= width or not isinstance(value, dict | list):
        return line
    inner = indent + "  "
    if isinstance(value, dict):
        pairs = (f"{inner}{json.dumps(key)}: {_text(item, width, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(pairs) + f"\n{indent}}}"
    if all(isinstance(item, str) for item in value):
        return line
    return "[\n" + ",\n".join(inner + _text(item, width, inner) for item in value) + f"\n{indent}]"


if __name__ == "__main__":
    files = generated_files()
    for path in set(EVENTS_FOLDER.iterdir()) - set(files):
        path.unlink()
    for path, text in files.items():
        path.write_text(text)
