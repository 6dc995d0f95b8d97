"""Commands, reports and routes still show what they showed of the history that release 0.1.0 wrote."""

import pytest

from tests.golden import commands, routes, views


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with routes.serving(tmp_path_factory.mktemp("golden")) as server:
        yield server


def check(line, view):
    if lost := list(views.losses(views.recorded()[line], view)):
        advice = "If that is meant, run `python -m tests.golden record-views`."
        pytest.fail("\n".join([f"{line}\n{len(lost)} differences. {advice}", *lost[:10]]), pytrace=False)


@pytest.mark.parametrize("line", views.COMMANDS)
def test_a_command_shows_what_was_pinned(line, tmp_path):
    check(line, commands.view_of(line, tmp_path / "scratch"))


@pytest.mark.parametrize("line", views.ROUTES)
def test_a_route_answers_what_was_pinned(line, server):
    check(line, routes.view_of(line, server))


def test_no_pinned_view_has_dropped_out_of_the_lists():
    assert list(views.recorded()) == [*views.COMMANDS, *views.ROUTES]


@pytest.mark.parametrize(
    ("got", "lost"),
    [
        ({"rows": [{"use": 1, "new": 2}], "text": ["a"], "more": 3}, []),
        ({"rows": [{"use": True}], "text": ["a"]}, [".rows[0].use was 1, and is True"]),
        ({"rows": [{}], "text": ["a"]}, [".rows[0].use is gone"]),
        ({"rows": [], "text": ["a"]}, [".rows had 1 items, and has 0"]),
        ({"rows": [{"use": 1}], "text": ["b"]}, [".text\n--- pinned\n+++ got\n@@ -1 +1 @@\n-a\n+b"]),
    ],
)
def test_a_view_may_gain_keys_and_nothing_else(got, lost):
    assert list(views.losses({"rows": [{"use": 1}], "text": ["a"]}, got)) == lost
