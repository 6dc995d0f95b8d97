"""A hit, an alert or a reject in Chinese. The console does the same, in text/messages.js."""

from collections.abc import Mapping
from typing import Any

from monitor.model.messages.message import CATALOGUE, Coded
from monitor.model.messages.patterns import Argument, Titles, recognise
from monitor.model.messages.templates import parse
from monitor.model.messages.words import chinese_word


def in_chinese(said: Mapping[str, Any], titles: Titles | None = None, headed: bool = True) -> str:
    """`said` has a `message`, or a reject's `reason`, and from engine version 2 its `code` and `args`.

    Unless `headed`, the rule's title is left out. What this release does not know stays in English.
    """
    english: str = said.get("message") or said.get("reason") or ""
    coded = (
        Coded(code=said["code"], args=said.get("args", {})) if "code" in said else recognise(english, titles)
    )
    if coded is None:
        return english
    try:
        # A roll's warning starts with the finding that it softens.
        finding = coded["args"].get("finding")
        args = finding["args"] if isinstance(finding, dict) else coded["args"]
        heading = args.get("about") or args.get("subject")
        return render(coded).removeprefix(f"{render(heading)}：" if heading and not headed else "")
    except KeyError:
        return english


def render(message: Argument) -> str:
    """Raises KeyError for a code that is not in the catalogue, or an argument that is missing."""
    if not isinstance(message, dict):
        return str(message)
    args = message["args"]
    text, slots = parse(CATALOGUE[message["code"]][1])
    for name, table, after in slots:
        value = render(args[name])
        text += (chinese_word(table, value) if table else value) + after
    return f"{render(args['about'])}：{text}" if "about" in args else text
