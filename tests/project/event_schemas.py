"""The JSON Schemas of inbound events, from the records that the engine reads them into.

After changing an event, run `python -m tests.project.event_schemas` to write topics/schemas/events/ again.
"""

import json
from typing import Annotated, get_args, get_origin, get_type_hints

from monitor.broker.declarations import topics_folder
from monitor.model import events, fields, vocabulary
from monitor.model.event_types import EVENT_TYPES
from monitor.model.numbers import MAX_NUMBER_LENGTH, MAX_WHOLE_DIGITS
from monitor.model.schema import without_none
from monitor.model.wire import MAX_ID_LENGTH

FOLDER = topics_folder() / "schemas" / "events"
DRAFT = "http://json-schema.org/draft-07/schema#"

RECORDS = {
    "order": (events.Order, "Asks for a decision."),
    "amend": (events.Amend, "Asks to change an open order. `quantity` is the new total, fills included."),
    "cancel": (events.Cancel, "The venue confirms that an order is over. `filled` is the total that traded."),
    "payment": (events.Payment, "Asks for a decision on a payment instruction."),
    "distribution": (events.Distribution, "Asks for a decision on a plan to distribute income."),
    "fill": (events.Fill, "Books a trade. What it leaves out, `date` aside, comes from its order."),
    "bust": (events.Bust, "Undoes a fill."),
    "day": (events.NewDay, "Closes the day and starts the next."),
    "close": (None, "Judges the day-end rules."),
    "calendar": (events.Closures, "Sets one year's weekday closures."),
    "instrument": (
        events.Instrument,
        "Defines or replaces an instrument, or with `patch` changes some fields.",
    ),
    "party": (events.PartyFacts, "Facts on an issuer, originator, bank or counterparty."),
    "price": (events.Prices, "Sets marks, by instrument."),
    "valuation": (events.Valuation, "The accountant's statement, which replaces the fund's book."),
    "adjustment": (events.Adjustment, "Signed changes that are not trades."),
    "fund": (events.FundTerms, "Defines a portfolio or replaces its terms."),
    "rulebook": (events.RulebookText, "Adds or replaces a rulebook."),
    "list": (events.NamedList, "Replaces a list."),
    "approval": (events.Approval, "Answers a held order, or overrides rules for a blocked one."),
    "waiver": (events.Waiver, "Suspends one of a fund's rules between two dates."),
    "resume": (events.Resume, "Lets funds trade again after the engine failed on one of their facts."),
}

_DIGITS = rf"[0-9]{{1,{MAX_WHOLE_DIGITS}}}(\.[0-9]+)?$"
_DECIMAL = {
    "type": ["number", "string"],
    "maxLength": MAX_NUMBER_LENGTH,
    "exclusiveMaximum": 10**MAX_WHOLE_DIGITS,
}
_ID = {"type": "string", "maxLength": MAX_ID_LENGTH, "pattern": r"\S"}

_FIELD_TYPES = {
    "Id": {"description": "Matches exactly.", **_ID},
    "Named": {"description": "Matches after Unicode NFKC, trimming and case folding.", **_ID},
    "Text": {"type": "string", "pattern": r"\S"},
    "Flag": {"type": "boolean"},
    "Date": {"type": "string", "format": "date", "pattern": "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"},
    "Time": {"type": "string", "format": "date-time", "pattern": "^[0-9-]{10}T[0-9:.]+(Z|[+-][0-9:]{5})$"},
    "DueTime": {
        "description": "A time of day in Beijing, or an RFC 3339 time.",
        "type": "string",
        "pattern": "[0-9]:[0-5][0-9]",
    },
    "Year": {"type": "integer", "minimum": 1900, "maximum": 9999},
    "Number": {**_DECIMAL, "exclusiveMinimum": -(10**MAX_WHOLE_DIGITS), "pattern": f"^-?{_DIGITS}"},
    "NotNegative": {**_DECIMAL, "minimum": 0, "pattern": f"^{_DIGITS}"},
    "Positive": {**_DECIMAL, "exclusiveMinimum": 0, "pattern": f"^(?=.*[1-9]){_DIGITS}"},
    "Kind": {"enum": vocabulary.INSTRUMENT_KINDS},
    "Market": {"enum": vocabulary.MARKETS},
    "Side": {"enum": vocabulary.SIDES},
    "ContractSide": {"enum": vocabulary.CONTRACT_SIDES},
    "Settlement": {"enum": vocabulary.SETTLEMENTS},
    "Direction": {"enum": ("long", "short")},
}


def _reference(name):
    return {"$ref": f"fields.json#/definitions/{name}"}


def _when(field, values, required):
    return {
        "if": {"properties": {field: {"enum": values}}, "required": [field]},
        "then": {"required": required},
    }


# What the handlers ask for beyond the records.
_CONDITIONS = {
    "order": [
        _when("side", ["buy", "sell", "ipo", *vocabulary.FUTURES_SIDES], ["instrument", "price"]),
        _when("side", ["repo", "reverse_repo"], ["maturity", "market"]),
        _when("side", ["deposit"], ["maturity", "counterparty"]),
    ],
    "fill": [{"anyOf": [{"required": ["order"]}, {"required": ["fund", "side"]}]}],
    "instrument": [
        {
            "if": {"properties": {"patch": {"const": True}}, "required": ["patch"]},
            "else": {
                "required": ["kind", "market"],
                **_when("kind", [vocabulary.FUTURE], ["multiplier", "margin_rate"]),
            },
        }
    ],
}
_VALUES_BY_KEY = {"prices": "NotNegative", "numbers": "Number"}


def _field(name, annotation, strict):
    annotation = without_none(annotation)
    for type_name in _FIELD_TYPES:
        if annotation == getattr(fields, type_name):
            return _reference(type_name)
    if name in _VALUES_BY_KEY:
        return {"type": "object", "additionalProperties": _reference(_VALUES_BY_KEY[name])}
    if get_origin(annotation) is tuple:
        return {"type": "array", "items": _field(name, get_args(annotation)[0], strict)}
    if get_origin(annotation) is Annotated and get_args(annotation)[0] is events.ListEntry:
        return {"oneOf": [_reference("Named"), _object(events.ListEntry, strict)]}
    return _object(annotation, strict)


def _object(record, strict):
    hints = get_type_hints(record, include_extras=True) if record else {}
    return {
        "type": "object",
        "required": [name.rstrip("_") for name in hints if name not in record._field_defaults],
        "properties": {name.rstrip("_"): _field(name, hint, strict) for name, hint in hints.items()},
        **({"additionalProperties": False} if strict else {}),
    }


def _event(event_type):
    record, description = RECORDS[event_type]
    schema = _object(record, strict=EVENT_TYPES[event_type].strict)
    common = {"type": {"const": event_type}, "manager": _reference("Id"), "received": _reference("Time")}
    schema["properties"] = common | schema["properties"]
    schema["required"] = ["type", *schema["required"]]
    if event_type == "instrument":
        schema["properties"]["patch"] = _reference("Flag")
        schema["required"] = ["type", "id"]
    if event_type in _CONDITIONS:
        schema["allOf"] = _CONDITIONS[event_type]
    return {"$schema": DRAFT, "title": event_type, "description": description, **schema}


def _text(value, indent=""):
    """JSON that keeps each short part on one line."""
    line = json.dumps(value)
    if len(indent + line) <= 90 or not isinstance(value, dict | list):
        return line
    inner = indent + "  "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _text(item, inner) for item in value) + f"\n{indent}]"
    pairs = (f"{inner}{json.dumps(key)}: {_text(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(pairs) + f"\n{indent}}}"


def schema_files():
    schemas = {event_type: _event(event_type) for event_type in EVENT_TYPES}
    schemas["fields"] = {"$schema": DRAFT, "title": "The types of fields", "definitions": _FIELD_TYPES}
    return {f"{name}.json": _text(schema) + "\n" for name, schema in schemas.items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for file_name, text in schema_files().items():
        (FOLDER / file_name).write_text(text)
