"""What every reading shares: parameters that come as text, pages, and work in small steps."""

from collections.abc import Callable, Generator, Iterable
from typing import Annotated, Any, TypeVar

from monitor.engine.manager import Manager
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.errors import UserError
from monitor.model.names import read_id
from monitor.model.outputs import Json
from monitor.model.schema import one_of

PacedResult = TypeVar("PacedResult")
PagedRow = TypeVar("PagedRow")

# It yields between small steps, where a live manager may apply events, and then returns its result.
Paced = Generator[None, None, PacedResult]

EVERY_ROW = 2**62

_read_truth = one_of(("true", "false"))

CountText = Annotated[int, lambda value: int(read_id(value))]  # `ControlsReading` has checked its digits.
FlagText = Annotated[bool, lambda value: _read_truth(value) == "true"]


def at_once(steps: Paced[PacedResult]) -> PacedResult:
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        result: PacedResult = stop.value
        return result


def page_of(
    listed: str,
    rows: Iterable[PagedRow | None],
    limit: int,
    place: Callable[[PagedRow], Any],
    is_later: Callable[[Any], bool],
    describe: Callable[[PagedRow], object] = lambda row: row,
) -> Paced[Json]:
    """The first rows whose place `is_later` than the page before. None stands for one that is filtered out.

    A row keeps its place, so one that stays is on exactly one page, whatever comes or goes meanwhile.
    Rows with one place stay together, even past the limit.
    """
    page: list[object] = []
    total, last, following = 0, None, None
    for row in rows:
        if row is not None:
            total += 1
            if following is None and is_later(place(row)):
                if len(page) < limit or place(row) == last:
                    page.append(describe(row))
                    last = place(row)
                else:
                    following = str(last)
        yield
    return {listed: page, "total": total, "next": following}


def day_asked(manager: Manager, on: Day | None) -> Day:
    """A manager knows today and the days to come. An earlier one needs a replay up to it."""
    today = manager.today or FIRST_DAY
    if on and on < today:
        raise UserError(f"{on} is before the day that is read, {today}: ask for it without `at`")
    return on or today


def date_or_none(day: Day) -> Day | None:
    """None for what came before the first trading day."""
    return None if day == FIRST_DAY else day
