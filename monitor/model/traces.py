"""The W3C `traceparent` header, which a decision takes over from its request."""

import re

TRACE_HEADER = "traceparent"

# A later version may add fields. Neither id may be all zeros.
_TRACEPARENT = re.compile(
    rb"(?!ff)[0-9a-f]{2}-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}(?:-[!-~]{1,200})?"
)


def valid_trace(value: bytes | None) -> bytes | None:
    """None unless it is well formed, so that no other text of a sender's is passed on."""
    return value if value and _TRACEPARENT.fullmatch(value) else None
