"""The long chaos run, then the endurance run. Exits 1 if a figure is missed."""

import argparse
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from tests.chaos.endurance import run_endurance
from tests.chaos.run import run_chaos
from tests.support.kafka import Cluster

RESUME_SECONDS = 10
HUNG_BROKER_SECONDS = 15
KILLS = ("kill_sequencer", "kill_engine", "damage_snapshot")

say = partial(print, flush=True)


def chaos(folder, args):
    with Cluster(folder / "kafka", size=3) as cluster:
        report = run_chaos(
            cluster, folder, args.seed, args.rounds, args.events, args.rate, args.events_a_day, say
        )
    faults = sum(map(len, report.resume_seconds.values()))
    say(f"\n{report.events:,} events and {faults} faults, with seed {args.seed}")
    for name, count in report.discrepancies.items():
        say(f"  {name}: {count}")
    say(f"  repeats dropped from the journal: {report.journal_repeats:,}")
    say(f"  outputs published again: {report.output_repeats:,}")
    say(f"  damaged snapshots passed over: {report.damaged_snapshots}")
    say(f"  workers that exited by themselves: {len(report.own_exits)}", *report.own_exits, sep="\n    ")
    say(f"  longest wait of any order: {report.longest_wait_seconds:.1f} s")
    for name, seconds in sorted(report.resume_seconds.items()):
        say(f"  {name}: resumed in {median(seconds):.1f} s (median), {max(seconds):.1f} s (worst)")
    worst_kill = max(max(report.resume_seconds[name]) for name in KILLS)
    return {
        "nothing lost or conflicting": not any(report.discrepancies.values()),
        f"decisions within {RESUME_SECONDS} s of a worker's kill -9": worst_kill <= RESUME_SECONDS,
        f"decisions within {HUNG_BROKER_SECONDS} s of the leaders that replace a hung broker": max(
            report.resume_seconds["hang_leader"]
        )
        <= HUNG_BROKER_SECONDS,
        "no worker exited by itself": not report.own_exits,
    }


def endurance(folder, args):
    memory, restarts = run_endurance(folder, args.seed)
    say("\nresident MB by day: " + " ".join(f"{size:.0f}" for size in memory))
    for days, seconds in restarts.items():
        say(f"restart after {days} days: {seconds:.1f} s")
    return {
        "memory in the last ten days within 3% of the ten before": max(memory[20:])
        <= 1.03 * max(memory[10:20]),
        "restart with ten times the history within 1.5 times as long": restarts[30] <= 1.5 * restarts[3],
    }


def main():
    parts = {"chaos": chaos, "endurance": endurance}
    parser = argparse.ArgumentParser(prog="python -m tests.chaos", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=5, help="each with every fault")
    parser.add_argument("--events", type=int, default=200_000, help="at least")
    parser.add_argument("--rate", type=int, default=300, help="events a second")
    parser.add_argument("--events-a-day", type=int, default=10_000, help="a worker remembers two days'")
    parser.add_argument("--only", choices=parts)
    args = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="chaos-"))
    say(f"Logs and data are in {folder}, which is kept if anything is missed.")
    goals = {}
    for name in [args.only] if args.only else parts:
        goals |= parts[name](folder / name, args)
    for goal, met in goals.items():
        say("met:" if met else "MISSED:", goal)
    if not all(goals.values()):
        sys.exit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
