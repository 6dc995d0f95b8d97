import pytest

from tests.support.world import MILLION


@pytest.fixture
def world(world):
    """With cash enough that only `issuer` stops a purchase of 10.1%."""
    world.value({"GOV": 820 * MILLION}, cash=180 * MILLION)
    return world
