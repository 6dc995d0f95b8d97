from functools import partial

import pytest

from tests.files.report.reading import Written


@pytest.fixture
def written(tmp_path):
    return partial(Written, tmp_path)
