"""Runs a reading of a live manager in small steps, between decisions."""

from monitor.engine.views.controls.paging import Paced, PacedResult
from monitor.service.timing import Pacer


async def paced(steps: Paced[PacedResult]) -> PacedResult:
    pacer = Pacer()
    try:
        while True:
            next(steps)
            await pacer.breathe()
    except StopIteration as stop:
        result: PacedResult = stop.value
        return result
