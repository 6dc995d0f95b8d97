"""One service in each mode for a whole module of tests. Each test has a manager of its own in it."""

import uuid

import pytest

from monitor.broker.connection import Connection
from tests.support.events import opening, order
from tests.support.fixtures import create_topics
from tests.web.signatures import OfficersServer

TRACE = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"


class Firm:
    """A manager with the small fund F1."""

    def __init__(self, server):
        self.server = server
        self.name = f"某基金:{uuid.uuid4().hex[:8]}"
        server.post(opening(self.name))

    def own(self, events):
        return [{**event, "manager": self.name} for event in events]

    def post(self, *events, role="admin"):
        return self.server.post(self.own(events), role)

    def get(self, path, role="admin", **query):
        return self.server.get(path, role, manager=self.name, **query)

    def status(self, path, role="admin", **query):
        return self.server.request("GET", path, role, manager=self.name, **query).status

    def stream(self, role="admin", **query):
        return self.server.stream(role, manager=self.name, **query)

    @property
    def seq(self):
        return self.get("/v1/orders", status="held")["seq"]


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    with OfficersServer(tmp_path_factory.mktemp("embedded"), snapshot_events=50) as server:
        yield server


@pytest.fixture(scope="module")
def on_kafka(tmp_path_factory, broker):
    connection = Connection(broker, f"web-{uuid.uuid4().hex[:8]}")
    create_topics(connection)
    folder = tmp_path_factory.mktemp("kafka")
    with OfficersServer(folder, broker=broker, prefix=connection.prefix, snapshot_events=50) as server:
        server.connection = connection
        yield server


@pytest.fixture
def server(request):
    return request.getfixturevalue(getattr(request, "param", "embedded"))


@pytest.fixture
def firm(server):
    return Firm(server)


def needing_approval(name, **fields):
    """Events after which the order `name` is held: its issuer is a related party."""
    return [{"type": "list", "name": "related_parties", "entries": ["ACME"]}, order(name, **fields)]


def approval(name, of, **fields):
    return {
        "type": "approval",
        "id": name,
        "order": of,
        "approve": True,
        "reason": "the board agreed",
        **fields,
    }


in_both_modes = pytest.mark.parametrize("server", ["embedded", "on_kafka"], indirect=True)
