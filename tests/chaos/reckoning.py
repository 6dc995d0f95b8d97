"""Compares what was published with a replay of the journal, and the journal with what was sent."""

from collections import Counter, defaultdict

import orjson


def discrepancies(sent, applied, published, outsider=None):
    """Counts, all zero after a sound run. `published` holds (topic, body) pairs.

    The `outsider` is a manager whose events another client sent.
    """
    sources = Counter(
        (each.entry.topic, each.entry.offset) for each in applied if each.event.manager != outsider
    )
    journalled = {(each.entry.topic, each.entry.offset): each.entry.raw for each in applied}
    expected = {(output.topic, output.body) for each in applied for output in each.outputs}
    outputs = [orjson.loads(body) for _, body in published]
    answered = {(each["manager"], each["request"]) for each in outputs if each["type"] == "decision"}
    events = (orjson.loads(each.raw) for each in sent.values())
    return {
        "events lost or changed": sum(journalled.get(source) != each.raw for source, each in sent.items()),
        "events applied twice": sum(count > 1 for count in sources.values()),
        "events that nobody sent": len(sources.keys() - sent.keys()),
        "events ahead of an older one": _overtakers(sent, applied),
        "orders without a decision": sum(
            (request["manager"], request["id"]) not in answered
            for each in events
            if each["type"] in ("order", "basket")
            for request in (each, *each.get("orders", ()))
        ),
        "outputs lost": len(expected - published),
        "outputs that replay does not give": len(published - expected),
        "ids with two contents": sum(count > 1 for count in Counter(each["id"] for each in outputs).values()),
    }


def _overtakers(sent, applied):
    """Events applied before one of their manager's that the broker had acknowledged before they were sent."""
    count = 0
    later = defaultdict(dict)  # By manager and topic: the next event to be applied.
    for each in reversed(applied):
        entry, following = each.entry, later[each.event.manager]
        after = sent[entry.topic, entry.offset].after if (entry.topic, entry.offset) in sent else {}
        count += any(
            # Within a millisecond the brokers' clocks cannot tell.
            other.offset <= after.get(topic, -1) and other.arrived_us != entry.arrived_us
            for topic, other in following.items()
        )
        following[entry.topic] = entry
    return count
