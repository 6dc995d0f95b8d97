"""What a replay does with a manager beyond the events of its journal. The service uses none of it."""

from monitor.engine.manager import Manager
from monitor.model.outputs import Output
from monitor.model.wire import Attachments, Decoded


def apply_off_record(
    manager: Manager, event: Decoded, attachments: Attachments | None = None
) -> list[Output]:
    """Applies an event that uses up no `seq`, so that the journal's own events keep their numbers.

    A change needs no second signature, and is not logged.
    """
    with manager.control.unrecorded():
        outputs = manager.apply(event, attachments=attachments)
    manager.out.seq -= 1
    return outputs


class AboutToRefuse(Manager):
    """A manager as it is shown before a poison event. Judging that event could fail as applying it does."""

    def __init__(self, manager: Manager) -> None:
        vars(self).update(vars(manager))  # The same state and outbox, so it stays up to date.

    def read_request(self, event: Decoded, topic: str | None = None) -> None:
        return None
