"""Validates messages against topics/schemas/."""

import json
from functools import cache
from pathlib import Path

from jsonschema import Draft7Validator
from referencing import Registry, Resource

from monitor.broker.declarations import topics_folder

SCHEMAS = topics_folder() / "schemas"


@cache
def _validator(name):
    path = SCHEMAS / f"{name}.json"
    siblings = [(each.name, Resource.from_contents(read_json(each))) for each in path.parent.iterdir()]
    return Draft7Validator(read_json(path), registry=Registry().with_resources(siblings))


def read_json(path: Path):
    return json.loads(path.read_text(encoding="utf-8"))


def faults(name, message):
    """What the schema, such as `events/order`, has against the message."""
    return [f"{error.json_path}: {error.message}" for error in _validator(name).iter_errors(message)]
