"""Finds the orders that an id means. Checkpoints list the dates that used it, so only one day is replayed."""

from collections.abc import Callable
from typing import NamedTuple

from monitor.history.order_timeline import OrderStory, StoryKey, StoryReader, asks, was_decided
from monitor.history.replay import History, Moment
from monitor.history.stores import warn
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.errors import UserError, quote
from monitor.model.journal import JournalError

_IN_THE_ARCHIVE = "the journal's start was trimmed, and the archive is needed to search it"


class _Meant(NamedTuple):
    stories: list[OrderStory]  # Oldest first.
    unread: set[StoryKey]  # The id means these too.
    unsearched: bool


def order_stories(history: History, order: str, until: Moment | None = None) -> list[OrderStory]:
    """One for each date that used the id, oldest first. An amend's or approval's id finds its order."""
    return _checked(history, order, _search(history, order, until, lambda _: True))


def stories_of_date(history: History, order: str, until: Moment | None, date: Day) -> list[OrderStory]:
    found = _search(history, order, until, date.__eq__)
    stories = [story for story in _checked(history, order, found) if story["date"] == date]
    if not stories:
        used = ", ".join(_dates(found)[-10:]) or "no trading day"
        raise UserError(f"there is no order {quote(order)} of {date}; that id was used on {used}")
    return stories


def latest_story(history: History, order: str, until: Moment | None) -> OrderStory:
    """A stray cancel or fill on a later date is not what is being asked about."""
    found, count = _search(history, order, until, lambda _: False), 1
    while found.unread:
        unread = sorted({key.date for key in found.unread})
        if any(was_decided(story) and (story["date"] or "") > unread[-1] for story in found.stories):
            break
        found, count = _search(history, order, until, unread[-count:][0].__le__), count * 2
    stories = _checked(history, order, found)
    return ([story for story in stories if was_decided(story)] or stories)[-1]


def _search(history: History, order: str, until: Moment | None, wanted: Callable[[Day], bool]) -> _Meant:
    reader = StoryReader(order, history, until, wanted)
    if reader.stories or reader.unread:
        stories, unread = reader.told(), reader.unread
    else:
        others = [StoryReader(other, history, until, wanted) for other in reader.answered]
        stories = [story for other in others for story in other.told() if asks(story["steps"], order)]
        unread = reader.unread_answers | {key for other in others for key in other.unread_asked(order)}
    return _Meant(sorted(stories, key=lambda story: story["date"] or ""), unread, reader.unsearched)


def _dates(found: _Meant) -> list[Day]:
    dates = {story["date"] for story in found.stories} | {key.date for key in found.unread}
    return sorted(date for date in dates if date and date != FIRST_DAY)


def _checked(history: History, order: str, found: _Meant) -> list[OrderStory]:
    if history.chosen is not None:
        history.manager()  # Raises if there is none of that name.
    if found.unsearched:
        # An order that began in that part would be told without its decision.
        if not found.stories or not all(was_decided(story) for story in found.stories):
            raise JournalError(f"{history.source.name} has no decision on {quote(order)}: {_IN_THE_ARCHIVE}")
        warn(f"{quote(order)} may have been used on earlier dates too: {_IN_THE_ARCHIVE}")
    managers = sorted({story["manager"] for story in found.stories} | {key.manager for key in found.unread})
    if not managers:
        raise UserError(f"{history.source.name} has no order {quote(order)}")
    if len(managers) > 1:
        raise UserError(f"{', '.join(managers)} each have an order {quote(order)}: choose with --manager")
    dates = _dates(found)
    for story in found.stories:
        story["other_dates"] = [date for date in dates if date != story["date"]]
    return found.stories
