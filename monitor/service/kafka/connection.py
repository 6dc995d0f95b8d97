"""Clients were promised these two names at this path."""

from monitor.broker.connection import Connection, Login

__all__ = ["Connection", "Login"]
