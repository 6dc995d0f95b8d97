"""The engine compares names. Only the service knows whether the tokens behind them are two people's."""

import asyncio
import logging

from monitor.engine.views.controls.changes import has_four_eyes
from monitor.model.wire import Fields
from monitor.service.worker import Worker
from monitor.web.errors import Refusal
from monitor.web.tokens import Caller, Tokens

log = logging.getLogger(__name__)

_LOOK_SECONDS = 1


def check_signer(fields: Fields, caller: Caller, tokens: Tokens) -> None:
    if fields["type"] == "policy" and fields.get("four_eyes") is True and len(tokens.officers()) < 2:
        raise Refusal(
            "forbidden",
            "four eyes needs compliance tokens of two different people, or no change could be reviewed, and "
            f"this service has {len(tokens.officers())} (the admin token is no person); nothing was applied",
        )
    if fields["type"] == "review" and fields.get("approve") is True and caller.is_shared:
        raise Refusal(
            "forbidden",
            "the admin token is no person, and cannot give the second signature: "
            "approve with a compliance token of your own; nothing was applied",
        )


async def warn_of_weak_tokens(worker: Worker, tokens: Tokens) -> None:
    """Once for each manager and set of tokens. Either can change while the service runs."""
    grants, told = tokens.grants, set[str]()
    while True:
        if tokens.grants is not grants:
            grants, told = tokens.grants, set()
        if weakness := _weakness(tokens):
            guarded = {name for name, manager in worker.managers().items() if has_four_eyes(manager)}
            for name in sorted(guarded - told):
                log.warning("four eyes is on, but %s", weakness, extra={"manager": name})
            told = guarded
        await asyncio.sleep(_LOOK_SECONDS)


def _weakness(tokens: Tokens) -> str | None:
    if len(tokens.officers()) < 2:
        return "fewer than two people have compliance tokens, so a change may find no reviewer over HTTP"
    if any(grant.caller.is_shared for grant in tokens.grants):
        return "an officer who has the admin token can propose with it and then approve; remove that token"
    return None
