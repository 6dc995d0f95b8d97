"""Ids that an order at the venue may still have, where a new request could be given the same."""

from monitor.model.outputs import Json


class LastingIds:
    """A cancel reaches whichever order has its id, so none is sent on a time-out under one of these."""

    def __init__(self) -> None:
        self._last_days: dict[str, str] = {}
        self._today = ""  # The monitor's, as last heard. It is never ahead of the true one.

    def hear_date(self, date: str | None) -> None:
        if date and date > self._today:
            self._today = date
            self._last_days = {id_: last for id_, last in self._last_days.items() if last >= date}

    def note_open(self, id_: str, valid_until: object) -> None:
        last = max(str(valid_until or ""), self._today, self._last_days.pop(id_, ""))
        self._last_days[id_] = last

    def note_request(self, request: Json) -> None:
        """Only one that outlives its day. The gate's memory of requests has the others."""
        if str(request.get("valid_until") or "") > str(request.get("date") or self._today):
            self.note_open(
                str(request.get("order" if request["type"] == "amend" else "id")), request["valid_until"]
            )

    def may_be_taken(self, request: Json) -> bool:
        last = self._last_days.get(request["id"])
        return last is not None and last >= str(request.get("date") or self._today)
