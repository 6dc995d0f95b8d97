"""Views give the code of each message, even under a version of the engine whose outputs do not."""

from typing import TypedDict

from monitor.model.messages.message import Coded, Message


class Codes(TypedDict, total=False):
    """Absent where there is no message, or only its text is known."""

    code: str
    args: dict[str, str | int | Coded]


def codes_of(message: str | None) -> Codes:
    return {**message.coded()} if isinstance(message, Message) else {}
