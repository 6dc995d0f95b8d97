"""The state machine. Hypothesis picks the steps and their seeds; the rig checks every event in them."""

import os
from collections import Counter
from functools import cache
from random import Random

from hypothesis import HealthCheck, Phase, Verbosity, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from tests.proof import universe
from tests.proof.fill_mixes import fill_mixes
from tests.proof.makers import aims, cash, desk, facts, feeds, parties, prices, repos, week
from tests.proof.rig import Rig, encode
from tests.proof.shrink import shortest_failing

NUMBERS = st.integers(0, 2**64)
SHRINK_SECONDS = float(os.environ.get("PROOF_SHRINK_SECONDS", "60"))

# Hypothesis would shrink the steps, and each step's events depend on the last. `shrink` works on the events.
SETTINGS = settings(
    max_examples=10,
    stateful_step_count=40,
    phases=[Phase.generate],
    deadline=None,
    database=None,
    verbosity=Verbosity.quiet,
    suppress_health_check=list(HealthCheck),
)

STEPS = {
    "orders": [desk.order] * 5,
    "more orders": [desk.order, desk.order, desk.amend, desk.order, desk.fill],
    "aimed orders": [aims.order_at_a_rule] * 4,
    "more aimed orders": [aims.order_at_a_rule] * 3 + [desk.repeat],
    "new terms": [aims.tighter_terms_tomorrow],
    "changes of mind": [desk.order, desk.amend, desk.approval, desk.cancel],
    "trades": [desk.fill, desk.fill_without_order, desk.fill_without_order, desk.bust],
    "noise": [desk.repeat, desk.repeat, desk.repeat, desk.mistake, desk.fill_of_any_order_ever],
    "mixes": [fill_mixes],
    "time": [feeds.day],
    "accounts": [feeds.adjustment, feeds.valuation, feeds.close],
    "market": [feeds.price, feeds.instrument, feeds.party],
    "compliance": [feeds.list_, feeds.waiver, feeds.fund],
    "rare changes": [feeds.calendar, feeds.rulebook, feeds.instrument, feeds.day],
    "odd orders": [prices.far_order, prices.order_at_a_mark_of_zero, prices.order_near_maturity],
    "doubts": [prices.doubted_mark, prices.mark_from_a_fill],
    "mergers": [parties.merger, parties.odd_merger, parties.parent],
    "names": [parties.legal_form, parties.unplaced_holding, parties.issuer_rating, facts.currency],
    "approvals": [aims.approvals_in_turn] * 2 + [aims.repeats_after_a_cancel, facts.trial_of_another_event],
    "odd facts": [facts.cross, facts.early_facts, facts.valuation_before_the_fills, facts.repeated_valuation],
    "settlement": [cash.settlement_dates, cash.late_fill, cash.workday],
    "statements": [cash.new_issue, cash.late_statements],
    "a busy week": [week.busy_week],
    "repos": [repos.rolls],
    "collateral": [repos.pools, repos.renamed_repo],
}


class Market(RuleBasedStateMachine):
    def __init__(self, salt):
        super().__init__()
        self.salt = salt
        self.rig = Rig(restore_every=8)

    def random(self, number):
        # Hypothesis draws its favourite numbers often, and they should not give the same events each time.
        self.salt = Random(f"{self.salt} {number}").getrandbits(64)
        return Random(self.salt)

    @initialize(number=NUMBERS)
    def open_the_funds(self, number):
        for event in universe.opening_events(self.random(number)):
            self.rig.send(event)

    @rule(name=st.sampled_from(list(STEPS)), number=NUMBERS)
    def step(self, name, number):
        rng = self.random(number)
        for send in STEPS[name]:
            send(self.rig, rng)


def run_batch(number):
    """Ten runs of the machine, always the same for one number. Returns what they reached."""
    rigs = []

    @seed(number)
    def new_market():
        market = Market(number)
        rigs.append(market.rig)
        return market

    try:
        run_state_machine_as_test(new_market, settings=SETTINGS)
    except AssertionError as error:
        events = b"\n".join(map(encode, shortest_failing(rigs[-1].events, SHRINK_SECONDS))).decode()
        error.add_note(f"Batch {number} failed after these events:\n{events}")
        raise
    return sum((rig.reached for rig in rigs), Counter())


@cache
def sample_events(number):
    """One run without Hypothesis, with every step in it twice."""
    market = Market("sample")
    market.open_the_funds(number)
    for name in Random(number).sample([*STEPS] * 2, 2 * len(STEPS)):
        market.step(name, number)
    return market.rig.events
