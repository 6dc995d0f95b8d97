from tests.history.test_across_versions import marked
from tests.history.test_archive import seal
from tests.support.events import opening, order
from tests.support.server import Server, run_monitor


def test_a_stream_whose_cursor_a_restore_has_lost_resumes_at_the_restore(tmp_path):
    archive = seal(tmp_path / "a.jsonl", marked((2, [*opening(), order("kept")])))
    assert run_monitor("journal", "load", archive, "--data", tmp_path / "data").returncode == 0
    with Server(tmp_path) as server:
        with server.stream(after="default:50:0") as messages:
            cursor, alert = next(messages)
        assert (alert["kind"], alert["seq"], cursor.partition("@")[0]) == ("restored", 8, alert["id"])
        latest = server.get("/v1/outputs")["cursor"]
        decision = server.post([order("next")])[0]
        with server.stream(after=latest) as messages:
            assert next(messages)[1] == decision
