"""Four eyes in the tests: its events, and a service at which two people can sign."""

from monitor.model.event_types import type_of
from tests.support.server import NAMES, TOKENS, Server

OFFICERS = (NAMES["compliance"], "Li Wei")
FOUR_EYES = {"type": "policy", "four_eyes": True, "by": OFFICERS[0], "reason": "Going live"}


def review(proposed, approve=True, **fields):
    """Of a `change_proposed` alert, or of the proposal with that `seq`."""
    change = proposed["change"] if isinstance(proposed, dict) else str(proposed)
    answer = {"approve": approve, "by": OFFICERS[1], "reason": "Checked"}
    return {"type": "review", "change": change, **answer, **fields}


def as_posted(events, name="admin"):
    """As the service signs them."""
    return [event | {"by": name} if (row := type_of(event)) and row.signed else event for event in events]


class OfficersServer(Server):
    """The role `colleague` is a second compliance officer."""

    def __init__(self, folder, **settings):
        super().__init__(folder, **settings)
        self.tokens["colleague"] = TOKENS["compliance"] + "-2"
        self.settings["tokens"] += f";{OFFICERS[1]} compliance {self.tokens['colleague']}"
