"""Tells the log, once for each manager that a worker serves, that its pinned rulebooks can be upgraded."""

import asyncio
import logging
from collections.abc import Callable

from monitor.engine.manager import Manager
from monitor.engine.views.upgrades import outdated_rulebooks
from monitor.service.timing import Pacer

log = logging.getLogger(__name__)

_CHECK_SECONDS = 1


async def tell_of_outdated_rulebooks(served: Callable[[], dict[str, Manager]]) -> None:
    seen: set[str] = set()
    while True:
        await _tell_of_new(served(), seen)
        await asyncio.sleep(_CHECK_SECONDS)


async def _tell_of_new(managers: dict[str, Manager], seen: set[str]) -> None:
    pacer = Pacer()
    for name in sorted(managers.keys() - seen):
        seen.add(name)
        try:
            await _tell(managers[name], pacer)
        except Exception:  # Deciding needs no notice, so this must not end the worker.
            log.exception("could not compare rulebooks", extra={"manager": name})


async def _tell(manager: Manager, pacer: Pacer) -> None:
    names = []
    for name, is_outdated in outdated_rulebooks(manager):
        if is_outdated:
            names.append(name)
        await pacer.breathe()
    if names:
        fields = {"manager": manager.name, "rulebooks": names}
        log.warning("newer rules are available: see `monitor rules upgrade`", extra=fields)
