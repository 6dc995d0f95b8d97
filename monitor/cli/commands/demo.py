"""`monitor demo`: a made-up trading day for five funds."""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from zoneinfo import ZoneInfo

import orjson
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from monitor.cli.render.output_table import STYLES, reasons
from monitor.demo import live_traffic, trading_day
from monitor.demo.firm import FUNDS
from monitor.demo.story import DEMO_DATE, scenes
from monitor.engine.replay import Replay
from monitor.engine.views.outputs import read_output
from monitor.model.output_kinds import BREACH_ALERTS, DECISIONS
from monitor.model.outputs import Json, Output

_NEXT_STEPS = """\
Next:
  make run                                  live traffic and the console (or: monitor serve --demo)
  monitor demo --events > day.jsonl         this day as a file, for:
  monitor explain {order} day.jsonl{gap}every rule that judged an order
  monitor status day.jsonl                  each limit's headroom, and the cash ladder"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--events", action="store_true", help="print the day's events as JSON Lines instead")
    choice.add_argument(
        "--live", action="store_true", help="print endless paced events dated today, for publish"
    )


def run(args: argparse.Namespace) -> int:
    if args.events:
        _print_events((0.0, event) for event in trading_day())
    elif args.live:
        now = datetime.now(ZoneInfo("Asia/Shanghai"))
        # The ids carry the time, so that a second run on one day is not taken for repeats.
        _print_events(live_traffic(now.date().isoformat(), f"{now:%H%M%S}-"))
    else:
        _tell_the_day(Console(highlight=False, width=min(Console().width, 120)))
    return 0


def _print_events(events: Iterable[tuple[float, Json]]) -> None:
    for pause, event in events:
        if pause:
            sys.stdout.buffer.flush()
            time.sleep(pause)
        sys.stdout.buffer.write(orjson.dumps(event) + b"\n")


def _tell_the_day(console: Console) -> None:
    console.print(f"A made-up trading day, {DEMO_DATE}, for {len(FUNDS)} funds: {', '.join(FUNDS)}.")
    replay, first_blocked = Replay(), ""
    counts: Counter[str] = Counter()
    for scene in scenes():
        if scene.title:
            console.print(f"\n{scene.title}", style="bold")
        for event in scene.events:
            outputs = replay.apply(orjson.dumps(event))
            counts.update([event["type"], *(output.label for output in outputs)])
            if scene.title:
                _tell_event(console, event, outputs)
            if outputs and outputs[0].label == "block":
                first_blocked = first_blocked or event["id"]
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in ("pass", "warn", "hold", "block"))
    breaches = f"{counts['breach_opened']} opened, {counts['breach_closed']} closed"
    console.print(f"\n{counts['order']} orders and {counts['fill']} fills. Decisions: {verdicts}.")
    console.print(f"Breaches: {breaches}.\n")
    console.print(
        _NEXT_STEPS.format(order=first_blocked, gap=" " * (16 - len(first_blocked))), soft_wrap=True
    )


def _tell_event(console: Console, event: Json, outputs: list[Output]) -> None:
    of_controls = event["type"] in ("policy", "list", "review")
    told = [output for output in outputs if of_controls or output.topic in (DECISIONS, BREACH_ALERTS)]
    if told or event["type"] == "case":
        console.print(Padding(Text(_describe(event)), (0, 0, 0, 2), expand=False))
    for output in told:
        fields = read_output(output.body)
        outcome, lines = output.label.upper(), reasons(fields)
        if fields["type"] == "alert":
            outcome += f" ({fields['cause']})" if "cause" in fields else ""
            lines += [
                f"Selling {int(held['cure_quantity']):,} of {held['instrument']} would cure it."
                for held in fields.get("holdings", [])
                if held["cure_quantity"]
            ]
        text = Text.assemble(
            (outcome, STYLES.get(output.label, "red")), " " if lines else "", "\n".join(lines)
        )
        console.print(Padding(text, (0, 0, 0, 6), expand=False))


def _describe(event: Json) -> str:
    if event["type"] == "order":
        party = f" with {event['counterparty']}" if "counterparty" in event else ""
        if "instrument" in event:
            terms = f"{event['instrument']} at {event['price']}"
        else:
            terms = f"yuan in {event['market']} until {event['maturity']}"
        day = f", settling {event['settle_date']}" if "settle_date" in event else ""
        return f"{event['id']}  {event['fund']}: {event['side']} {event['quantity']:,} {terms}{party}{day}"
    if event["type"] == "approval":
        return f"{event['by']} approves {event['order']}: {event['reason']}"
    if event["type"] == "case":
        letter = "the custodian's notice" if "notice" in event else "the reply"
        return f"{event['by']} records {letter}: {event['note']}"
    if event["type"] == "policy":
        return f"{event['by']} turns four eyes on"
    if event["type"] == "list":
        return f"{event['by']} adds {event['add'][0]['id']} to {event['name']}"
    if event["type"] == "review":
        return f"{event['by']} approves change {event['change']}"
    if event["type"] == "adjustment":
        return f"{event['fund']}: a {event['reason']} of {-event['cash']:,} yuan"
    return f"{event['order']} fills"
