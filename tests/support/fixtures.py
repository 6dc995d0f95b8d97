"""One broker for the whole run. Tests keep apart by their prefixes."""

import asyncio
import shutil
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from monitor.broker.connection import Connection
from monitor.broker.topics import apply_topics
from tests.support.kafka import Cluster


@pytest.fixture(scope="session")
def kafka(tmp_path_factory):
    """The shared one-node Cluster. A test that kills a broker makes a Cluster of its own."""
    folder = tmp_path_factory.mktemp("kafka")
    with Cluster(folder) as cluster:
        yield cluster
    shutil.rmtree(cluster.nodes[0].folder / "data")


@pytest.fixture(scope="session")
def broker(kafka):
    """The shared broker's HOST:PORT."""
    return kafka.address


@pytest.fixture
def prefix():
    return f"t{uuid.uuid4().hex[:10]}"


@pytest.fixture
def connection(broker, prefix):
    """The shared broker and this test's prefix, with every topic made."""
    connection = Connection(broker, prefix)
    create_topics(connection)
    return connection


def create_topics(connection, **layout):
    """`monitor topics apply`, from plain and asynchronous tests alike."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, apply_topics(connection, **layout)).result()
