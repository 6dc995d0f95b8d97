"""An order system's client for the gate, over HTTP or Kafka. See docs/client.md."""

from monitor.client.answers import Decision, Difference, GateError, Reconciliation
from monitor.client.gate import Gate

__all__ = ["Decision", "Difference", "Gate", "GateError", "Reconciliation"]
