"""A lost fill reaches the metrics, however soon after it the service stops."""

import socket

from tests.support.events import fill, opening
from tests.support.processes import wait_until
from tests.support.server import Server

LOST_AT = "pretrade_last_reject_timestamp_seconds"


def test_a_lost_fill_is_scraped_after_a_crash_and_before_a_stop(tmp_path):
    with Server(tmp_path) as server:
        name = f"{socket.gethostname()}:{server.data.resolve()}"
        assert server.metric("pretrade_deployment_info", deployment=name) == 1
        server.post([*opening(), fill("before the crash", -1)])
        server.kill()

        server.settings["deployment"] = "live"
        server.start()
        assert server.metric("pretrade_deployment_info", deployment="live") == 1
        assert server.metric("pretrade_rejects_total") == 0
        first = server.metric(LOST_AT, type="fill")
        assert first > 0

        saved = len(server.logged("saved a snapshot"))
        server.post([fill("before the stop", -1)])
        server.process.terminate()
        wait_until(lambda: len(server.logged("saved a snapshot")) > saved, "the drain to end")
        assert server.metric(LOST_AT, type="fill") > first
        assert server.process.wait(90) == 0
