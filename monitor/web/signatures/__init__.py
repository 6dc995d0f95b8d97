"""Whose name an event carries, and who may give a second one."""
