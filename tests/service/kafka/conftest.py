import pytest

from tests.support.rig import Rig


@pytest.fixture
def rig(connection, tmp_path):
    with Rig(connection, tmp_path) as rig:
        yield rig
