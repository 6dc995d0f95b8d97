"""Which decisions answer a request, and what the service keeps of it afterwards."""

from monitor.model.event_types import EVENT_TYPES
from monitor.model.outputs import Json

# The service does not remember a request that one of these stops, and it may have any date.
_FIRST_CHECKS = ("invalid", "stale", "reference")


def orders_in(request: Json) -> list[Json]:
    """A basket's orders. Any other request has none."""
    return request["orders"] if request["type"] == "basket" else []


def is_answer(request: Json, reused: bool, decisions: list[Json]) -> bool:
    """Whether a decision with the request's id, after those of its orders, answers it and no earlier one.

    After a restart the service publishes old decisions again, and yesterday's may have today's id. `reused`
    says that the id was already sent with other content, to which the only answer is `invalid`.
    """
    *parts, own = decisions
    kind = None if EVENT_TYPES[request["type"]].decides_order else request["type"]
    if own.get("request_type") != kind or (own.get("dry_run") and not request.get("dry_run")):
        return False
    if was_turned_away(own):
        # A basket's order that is `invalid` says nothing of another order with its id.
        return not ("basket" in own and _has_hit(own, "invalid"))
    if [part["request"] for part in parts] != [order["id"] for order in orders_in(request)]:
        return False
    if any(map(was_turned_away, parts)):
        return True
    return not reused and str(request.get("date") or own["date"]) == own["date"]


def was_turned_away(decision: Json) -> bool:
    return _has_hit(decision, *_FIRST_CHECKS)


def left_no_trace(decisions: list[Json]) -> bool:
    """Whether the request's id is still free, and those of all its orders."""
    *parts, own = decisions
    if not parts:
        return was_turned_away(own)
    return all(map(was_turned_away, parts)) or any(_has_hit(part, "invalid") for part in parts)


def _has_hit(decision: Json, *rules: str) -> bool:
    return any(hit["rule"] in rules for hit in decision["hits"])
