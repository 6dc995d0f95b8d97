"""What breaks if prices or ratings move, or if any other events come?"""

from collections.abc import Iterable
from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.questions.changes import BeforeAndAfter, BookChanges
from monitor.engine.questions.copies import AnyEvent, chosen_funds, try_event
from monitor.engine.questions.moves import (
    LeftAlone,
    PriceMove,
    RatingMove,
    check_price_move,
    check_rating_move,
    left_alone,
    price_event,
    rating_events,
)
from monitor.engine.questions.subjects import instrument_named
from monitor.model.errors import UserError
from monitor.model.fields import Named
from monitor.model.names import fold
from monitor.model.outputs import Json
from monitor.model.wire import Fields

MOST_EVENTS = 1000
MOST_MOVES = 100
MOST_OUTPUTS = 1000


class ScenarioQuestion(NamedTuple):
    """Its parts are applied in this order."""

    events: tuple[AnyEvent, ...] = ()
    prices: tuple[PriceMove, ...] = ()
    ratings: tuple[RatingMove, ...] = ()
    funds: tuple[Named, ...] = ()  # Those to show.


class ScenarioAnswer(BookChanges):
    left_alone: list[LeftAlone]
    events: list[Fields]  # As they were applied.
    outputs: list[Json]  # The first of what they caused.
    total_outputs: int


def check_scenario(question: ScenarioQuestion) -> None:
    if not (question.events or question.prices or question.ratings):
        raise UserError("the scenario is empty: give prices, ratings or events")
    if len(question.events) > MOST_EVENTS or len(question.prices) + len(question.ratings) > MOST_MOVES:
        raise UserError(f"a scenario may have {MOST_EVENTS:,} events, and {MOST_MOVES} moves")
    for index, price_move in enumerate(question.prices):
        check_price_move(price_move, f"prices[{index}]")
    for index, rating_move in enumerate(question.ratings):
        check_rating_move(rating_move, f"ratings[{index}]")


def what_breaks(copy: Manager, question: ScenarioQuestion) -> ScenarioAnswer:
    comparison = BeforeAndAfter(copy, chosen_funds(copy, question.funds))
    events: list[Fields] = []
    outputs: list[Json] = []

    def apply(event: Fields, where: str) -> None:
        events.append(event)
        outputs.extend(try_event(copy, event, where))

    for index, event in enumerate(question.events):
        where = f"events[{index}]"
        if event.get("type") == "price":
            apply({**event, "confirm": True}, where)  # Or a large move would be doubted as bad data.
            _check_are_known(copy, event["prices"], where)
        else:
            apply(event, where)
    if question.prices:
        apply(price_event(copy.state.reference, question.prices), "prices")
    for index, move in enumerate(question.ratings):
        try:
            patches = rating_events(copy.state, move)
        except UserError as error:
            raise UserError(f"ratings[{index}]: {error}") from None
        for patch in patches:
            apply(patch, f"ratings[{index}]")
    if question.funds:
        outputs = [each for each in outputs if not each.get("fund") or fold(each["fund"]) in question.funds]
    return {
        **comparison.changes(chosen_funds(copy, question.funds), only_moved=not question.funds),
        "left_alone": left_alone(copy.state, question.ratings),
        "events": events,
        "outputs": outputs[:MOST_OUTPUTS],
        "total_outputs": len(outputs),
    }


def _check_are_known(copy: Manager, priced: Iterable[str], where: str) -> None:
    """The engine keeps a price of an undefined instrument. Here it is a slip that would move nothing."""
    try:
        for name in map(fold, priced):
            if name not in copy.state.holders:
                instrument_named(copy.state.reference, name)
    except UserError as error:
        raise UserError(f"{where}: {error}") from None
