"""`monitor replay` and `monitor demo`, as a user runs them."""

import os
import pty
import subprocess
import sys
from itertools import islice, takewhile

import orjson
import pytest

from monitor.demo import live_traffic, trading_day
from tests.support.events import replayed
from tests.support.rig import CHECKOUT

MONITOR = [sys.executable, "-m", "monitor"]


def monitor(*words, **options):
    return subprocess.run([*MONITOR, *words], capture_output=True, check=False, **options)


def on_a_terminal(*words):
    reader, writer = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "160"}
    with subprocess.Popen([*MONITOR, *words], stdout=writer, stderr=writer, env=environment):
        os.close(writer)
        shown = b""
        try:
            while piece := os.read(reader, 65536):
                shown += piece
        except OSError:  # How Linux says that the other end has closed.
            pass
    os.close(reader)
    return shown.decode()


def test_replay_prints_json_lines_when_piped_and_exits_zero_after_rejects():
    run = monitor("replay", "-", input=b'\n{oops\n\n{"type":"order","id":"1"}\n')
    outputs = [orjson.loads(line) for line in run.stdout.splitlines()]
    assert run.returncode == 0
    assert [(o["seq"], o["type"]) for o in outputs] == [
        (1, "reject"),
        (1, "alert"),
        (2, "decision"),
        (2, "alert"),
        (2, "reject"),
    ]


def test_replay_answers_each_line_of_a_pipe_before_the_next_arrives():
    with subprocess.Popen(
        [*MONITOR, "replay", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        process.stdin.write(b'{"type":"order","id":"1"}\n')
        process.stdin.flush()
        assert orjson.loads(process.stdout.readline())["verdict"] == "block"


def test_replay_names_a_missing_file_before_it_prints_anything(tmp_path):
    (tmp_path / "good.jsonl").write_text("{oops\n")
    run = monitor("replay", tmp_path / "good.jsonl", tmp_path / "gone.jsonl")
    assert (run.returncode, run.stdout) == (2, b"")
    assert b"gone.jsonl" in run.stderr and b"Traceback" not in run.stderr


def test_replay_on_a_terminal_shows_a_table_in_which_names_stay_text(tmp_path):
    order = {"type": "order", "id": "\x1b[2J", "fund": "[red]F", "side": "buy"}
    (tmp_path / "day.jsonl").write_bytes(orjson.dumps(order))
    shown = on_a_terminal("replay", str(tmp_path / "day.jsonl"))
    assert "outcome" in shown and "[red]F" in shown and "1 block" in shown
    assert "\x1b[2J" not in shown


def test_replay_on_a_terminal_shows_progress_on_a_long_file(tmp_path):
    (tmp_path / "long.jsonl").write_bytes((b'{"type":"close","padding":"%s"}\n' % (b"x" * 1000)) * 3000)
    assert "Replaying" in on_a_terminal("replay", str(tmp_path / "long.jsonl"))


def test_replay_imports_neither_kafka_nor_the_table():
    run = monitor("replay", "-", input=b"", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rsplit("|")[-1].strip() for line in run.stderr.decode().splitlines()}
    assert "orjson" in imported
    assert not imported & {"faust", "aiokafka", "aiohttp", "rich", "asyncio"}


def test_the_demo_shows_each_kind_of_stop_and_a_passive_breach_that_is_cured():
    shown = " ".join(monitor("demo", text=True).stdout.split())
    for rule in ("issuer", "abs-originator", "futures-long", "counterparty", "related-party"):
        assert f"[{rule}," in shown
    assert shown.index("[standard-bonds]") < shown.index("in interbank until") < shown.index("[issuer,")
    assert "settling 2026-03-04 PASS" in shown.partition("short of cash. [cash]")[2]
    assert (
        shown.index("BREACH_OPENED (passive)") < shown.index("would cure it") < shown.index("BREACH_CLOSED")
    )


def test_the_demos_events_are_the_same_each_time_and_all_accepted():
    events = monitor("demo", "--events").stdout
    assert [orjson.loads(line) for line in events.splitlines()] == trading_day()
    outputs = monitor("replay", "-", input=events).stdout
    assert b'"reject"' not in outputs and b"trade_violation" not in outputs
    assert outputs.count(b'"verdict":"pass"') > 400
    for kind in (b'"missing":"collateral"', b"overdraft", b"cash_ahead", b"collateral_short"):
        assert kind not in outputs


def test_the_readmes_excerpt_is_what_the_demo_prints():
    excerpt = (CHECKOUT / "README.md").read_text().split("```\no-")[1].split("```")[0]
    assert " ".join(excerpt.split()) in " ".join(monitor("demo", text=True).stdout.split())


@pytest.mark.parametrize(
    "today",
    [
        "2026-02-13",  # A Friday before a make-up Saturday and a long holiday.
        "2026-02-14",
        "2026-02-17",  # In that holiday.
        "2026-03-02",  # The Monday after a make-up Saturday.
        "2026-03-08",  # A Sunday.
        "2031-12-31",  # Beyond the shipped calendar.
    ],
)
def test_live_traffic_tells_the_same_story_on_any_date(today):
    outputs = replayed(event for _, event in islice(live_traffic(today), 400))
    labels = [output.label for output in outputs]
    blocking = {rule for output in outputs if output.label == "block" for rule, _ in output.hits}
    assert {"cash", "standard-bonds", "issuer", "counterparty"} <= blocking
    assert labels.count("breach_opened") == 1 and labels.count("pass") > 50
    assert not {"reject", "trade_violation", "collateral_short"} & set(labels)
    assert not [output for output in outputs if b'"missing":"collateral"' in output.body]


def test_the_served_demo_has_a_review_and_a_reply_and_leaves_its_visitor_free_to_act():
    events = [
        event for _, event in takewhile(lambda each: not each[0], live_traffic("2026-03-03", alone=True))
    ]
    *outputs, last = replayed([*events, {"type": "list", "name": "counterparties", "add": ["Anyone"]}])
    applied = [orjson.loads(each.body) for each in outputs if each.label == "change_applied"]
    assert "reject" not in {each.label for each in outputs} and all(each["by"] for each in applied)
    assert [each["what"] for each in applied if each["reviewed_by"]] == ["list", "policy"]
    assert [each["what"] for each in applied].count("case") == 2
    assert last.label == "change_applied"


def test_the_demos_printed_events_need_no_second_person():
    printed = [*trading_day(), *(event for _, event in islice(live_traffic("2026-03-03"), 400))]
    assert not {"policy", "review"} & {event["type"] for event in printed}
