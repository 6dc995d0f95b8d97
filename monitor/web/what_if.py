"""POST /v1/what-if/…: the portfolio manager's questions, each put to a replay in a process of its own."""

from functools import partial

from aiohttp import web

from monitor.engine.manager import Manager
from monitor.engine.questions.asking import QUESTIONS
from monitor.history.partition_replay import Moment
from monitor.model.dates import read_day
from monitor.model.errors import InvalidEvent, quote
from monitor.model.outputs import Json
from monitor.web.access import Directory, Endpoint, filter_of, whole_number
from monitor.web.errors import Refusal
from monitor.web.explanations import Replays, check_has_happened, in_the_archive
from monitor.web.tokens import Caller


class WhatIfs:
    """Neither a question nor its answer is parsed here, where decisions would wait for it."""

    def __init__(self, replays: Replays, directory: Directory) -> None:
        self._replays = replays
        self._directory = directory

    def routes(self) -> list[tuple[str, Endpoint]]:
        return [(name, partial(self._post, name)) for name in QUESTIONS]

    async def _post(self, name: str, request: web.Request, _: Caller) -> web.Response:
        manager, moment = await self._directory.manager(request), moment_of(request)
        question = {"what_if": name}
        return await ask_a_replay(self._replays, request, manager, moment, "what-if", question, "bad_request")


async def ask_a_replay(
    replays: Replays,
    request: web.Request,
    manager: Manager,
    moment: Moment | None,
    command: str,
    question: Json,
    code_if_refused: str,
) -> web.Response:
    """`command` is the one that asks the same of an archive."""
    if isinstance(moment, int):
        check_has_happened(moment, manager)
    question = {**question, "manager": manager.name, "at": moment}
    when = f"event {moment}" if isinstance(moment, int) else moment or "the start of the history"
    async with replays.turn(request, command):
        before = moment if isinstance(moment, int) else manager.seq + 1
        body = await request.read() if request.method == "POST" else b""
        result, answer = await replays.ask(question, before, in_the_archive(when, command), body)
    if "refused" in result:
        raise Refusal(code_if_refused, result["refused"])
    return web.Response(body=answer, content_type="application/json")


def moment_of(request: web.Request) -> Moment | None:
    text = filter_of(request, "at")
    if text is None:
        return None
    if text.isdigit():
        return whole_number(text, "at", 2**63 - 1)
    try:
        return read_day(text)
    except InvalidEvent:
        cause = f"at must be a seq, from 1, or a date written YYYY-MM-DD, not {quote(text)}"
        raise Refusal("bad_request", cause) from None
