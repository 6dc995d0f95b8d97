"""What was published, wherever it is kept."""

from collections.abc import Callable, Sequence
from pathlib import Path

import orjson

from monitor.files.events import read_events
from monitor.files.text import display_name
from monitor.history.sources import rereadable
from monitor.service.embedded.reader import FolderReader

# Given an output's topic, if that is known, and its bytes.
Take = Callable[[str | None, bytes], None]


class Published:
    name: str
    is_live = True  # It has topics, and goes on after an archive ends.

    def read(self, take: Take) -> None:
        """All of it, as it stands."""
        raise NotImplementedError

    def read_late(self, take: Take, received: str, awaited: Callable[[], bool]) -> None:
        """What comes after the last `read`, for as long as an event received then may yet be answered."""

    def as_sent(self, body: bytes) -> bytes:
        """The form in which `read` would give this output."""
        return body

    def is_pending(self, offset: int) -> bool:
        """Whether the outputs of the event at this offset of the journal are still to be stored."""
        return False

    def is_trimmed(self, topic: str) -> bool:
        """Whether the topic has lost its oldest records."""
        return False

    def has_expired(self, topic: str, received: str) -> bool:
        """Whether retention can account for the lack of an output of an event received then."""
        return False


class OutputFiles(Published):
    """A file may have been through other tools, so values are compared, and not their spelling."""

    is_live = False

    def __init__(self, paths: Sequence[str]) -> None:
        self.name = ", ".join(map(display_name, paths))
        self._paths = [rereadable(path) for path in paths]

    def read(self, take: Take) -> None:
        for line in read_events(self._paths):
            take(None, self.as_sent(line))

    def as_sent(self, body: bytes) -> bytes:
        try:
            return orjson.dumps(orjson.loads(body), option=orjson.OPT_SORT_KEYS)
        except (orjson.JSONDecodeError, orjson.JSONEncodeError):
            return body


class FolderOutputs(Published):
    def __init__(self, folder: str) -> None:
        self.name = display_name(folder)
        self._folder = Path(folder)
        self._stored_until: int | None = None

    def read(self, take: Take) -> None:
        with FolderReader(self._folder) as reader:
            if self._stored_until is None:
                self._stored_until = reader.outputs_end
            for output in reader.outputs():
                take(output.topic, output.body)

    def is_pending(self, offset: int) -> bool:
        return offset >= (self._stored_until or 0)


def holds_outputs(path: str) -> bool:
    """By its first line. A pipe can be read only once, and is not looked at."""
    if not Path(path).is_file():
        return False
    try:
        first = orjson.loads(next(read_events([path]), b""))
    except orjson.JSONDecodeError:
        return False
    return isinstance(first, dict) and first.get("type") in ("decision", "alert", "reject") and "seq" in first
