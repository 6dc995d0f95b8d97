"""Errors that are the user's to fix."""

from collections.abc import Iterable
from difflib import get_close_matches

from monitor.model.messages import Message


class UserError(Exception):
    """Its message names the cause, and is shown without a traceback."""


class InvalidEvent(UserError):
    """An event that cannot be applied. It becomes a reject."""

    def __init__(self, field: str | None, cause: Message) -> None:
        super().__init__(f"{field}: {cause}" if field else cause)
        self.field = field
        self.cause = cause

    @property
    def message(self) -> Message:
        return self.cause.about(self.field) if self.field else self.cause


class BlankIsUnclear(InvalidEvent):
    """Of a field whose blank value must not be taken as left out, as others' are."""


def quote(value: object) -> str:
    """A user's value, short and with control characters escaped, for use in a message."""
    try:
        text = repr(value)
    except ValueError:  # Python does not print an integer of thousands of digits.
        return "a huge number"
    return text if len(text) <= 60 else text[:57] + "..."


def suggest(word: object, choices: Iterable[str]) -> Message:
    """The end of a message about an unknown word: the nearest choice, or else all of them."""
    known = sorted(choices)
    nearest = get_close_matches(str(word)[:100].lower(), known, n=1)
    if nearest:
        return Message("advice.did_you_mean", word=repr(nearest[0]))
    if not known:
        return Message("advice.no_choices")
    return Message("advice.use_one_of", choices=", ".join(known[:40]) + (", ..." if len(known) > 40 else ""))
