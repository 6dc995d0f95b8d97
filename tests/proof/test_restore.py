"""Restore anywhere, same bytes, over every type of event."""

import json
import os
from collections import Counter
from random import Random

import pytest

from monitor.engine import snapshot
from monitor.engine.manager import Manager
from monitor.engine.versions import ENGINE_VERSION, FIRST_VERSION
from monitor.engine.views.status import fund_in_full, fund_names
from monitor.model.event_types import EVENT_TYPES
from monitor.model.wire import decode
from monitor.rules.shipped import attachments_for
from tests.proof.churn import Churn

RUNS = int(os.environ.get("RESTORE_RUNS", "4"))
EVENTS = 400


def restored(manager):
    return snapshot.restore(snapshot.capture(manager))


def apply(manager, event):
    return manager.apply(decode(json.dumps(event).encode()), None, None, attachments_for(event))


def shown(manager):
    return [fund_in_full(manager, fund) for fund in fund_names(manager)]


def compare(seed, upgrade_at):
    """The events before `upgrade_at` are version 1's, and the first restore is at the mark."""
    steady, restarted = Manager("default", FIRST_VERSION), Manager("default", FIRST_VERSION)
    reached = Counter()
    for place, event in enumerate(Churn(Random(seed), upgrade_at).events(EVENTS)):
        if place == upgrade_at:
            restarted = restored(restarted)
            steady.set_version(ENGINE_VERSION)
            restarted.set_version(ENGINE_VERSION)
        if place >= upgrade_at:
            restarted = restored(restarted)
        outputs = apply(steady, event)
        assert apply(restarted, event) == outputs, f"seed {seed}, event {place}: {event}"
        if place % 10 == 0:
            assert shown(restarted) == shown(steady), f"seed {seed}, event {place}: the funds look different"
        labels = [output.label for output in outputs]
        reached["observed"] += any(b'"would":' in output.body for output in outputs)
        reached.update(labels if "reject" in labels else [*labels, event["type"]])
    return reached


@pytest.mark.slow
@pytest.mark.timeout(60 * RUNS)
def test_an_engine_restored_before_every_event_gives_the_same_bytes_also_across_an_upgrade():
    reached = sum((compare(seed, upgrade_at=seed % 2 * 100) for seed in range(RUNS)), Counter())

    alerts = ("order_invalidated", "price_doubted", "data_gap", "data_suspect", "breach_closed")
    alerts += ("halt_started", "halt_lifted", "observed")
    alerts += ("change_applied", "change_proposed", "change_refused", "deadline_changed", "reply_overdue")
    assert [name for name in (*EVENT_TYPES, *alerts, "pass", "hold", "block") if not reached[name]] == []
