"""The one catalogue of what the engine says, in English and Chinese. See docs/internals.md."""

from monitor.model.messages.message import CATALOGUE, Message

__all__ = ["CATALOGUE", "Message"]
