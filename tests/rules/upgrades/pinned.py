"""Managers whose rulebooks were pinned with other texts than those that ship now."""

from functools import cache

import orjson

from monitor.engine.manager import Manager
from monitor.model import journal
from monitor.model.wire import decode
from monitor.rules.shipped import attachments_for
from tests.golden.sources import archive_of
from tests.support.events import RECEIVED, TODAY, as_bytes, topic_of
from tests.support.releases import left_behind

SHIPPED = "debang-xintianli"  # The one that the first release's fixtures have.
LEVERAGE = '[rules.leverage]\nuse = "leverage"\nclause = "1"\n'


@cache
def first_texts():
    """The files that the first release attached to its journal."""
    lines = [line for line in map(orjson.loads, left_behind("archive")) if "text" in line]
    records = [journal.decode(line["text"].encode()) for line in lines]
    entries = [record for record in records if isinstance(record, journal.Entry)]
    return {file: text for entry in entries for file, text in (entry.attachments or {}).items()}


def fund(name, *rulebooks, **fields):
    return {"type": "fund", "id": name, "rulebooks": list(rulebooks), "inception": "2020-01-06", **fields}


def rulebook(text, name="house"):
    return {"type": "rulebook", "name": name, "text": text}


def _attached(events, texts):
    texts = first_texts() | (texts or {})
    for event in ({"type": "day", "date": TODAY}, *events):
        yield event, {file: texts.get(file, text) for file, text in (attachments_for(event) or {}).items()}


def pinned_manager(*events, texts=None):
    """It took the events with the first release's files, or with `texts` in their place."""
    manager = Manager("default")
    for event, attachments in _attached(events, texts):
        outputs = manager.apply(decode(as_bytes(event)), attachments=attachments)
        assert "reject" not in [output.label for output in outputs], outputs
    return manager


def pinned_archive(*events, since=()):
    """The same as an exported journal. The events of `since` came after this release had started."""

    def entry(offset, event, attachments):
        source = {"topic": topic_of(event), "partition": 0, "offset": offset}
        return journal.encode(journal.Entry(as_bytes(event), RECEIVED, attachments=attachments, **source))

    sent = [*_attached(events, None), *((event, attachments_for(event)) for event in since)]
    records = [entry(offset, *each) for offset, each in enumerate(sent)]
    records.insert(len(events) + 1, journal.encode(journal.Mark(2, 1)))
    return archive_of([journal.encode(journal.Mark(1, 1)), *records])
