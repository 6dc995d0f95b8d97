"""The client in docs/oms.md, run as it is printed."""

import json
import re
import subprocess
import sys

from tests.support.clients import records
from tests.support.events import TODAY, opening
from tests.support.rig import CHECKOUT, Rig
from tests.support.schemas import faults

(CLIENT,) = re.findall(
    r"```python\n(.*?)```", (CHECKOUT / "docs/oms.md").read_text(encoding="utf-8"), re.DOTALL
)


def ask(connection, quantity, client=CLIENT):
    arguments = [connection.broker, connection.prefix, "F1", "BOND", str(quantity), "100", TODAY]
    return subprocess.check_output([sys.executable, "-c", client, *arguments], text=True).splitlines()


def test_the_client_is_passed_up_to_the_limit_and_then_told_why_not(connection, tmp_path):
    with Rig(connection, tmp_path) as rig:
        rig.send(opening())
        rig.serve().ready()

        assert ask(connection, 300_000) == ["pass"]
        verdict, reason = ask(connection, 100_001)

    assert verdict == "block"
    assert "ACME" in reason


def test_with_no_answer_the_client_cancels_its_order(connection):
    assert ask(connection, 1, CLIENT.replace("seconds=15", "seconds=0.5")) == ["no answer"]

    order, cancel = (
        json.loads(each.value()) for each in records(connection.broker, connection.topic("orders"))
    )
    assert cancel["order"] == order["id"]
    assert faults("events/order", order) + faults("events/cancel", cancel) == []
