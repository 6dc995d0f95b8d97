"""Mistakes in a rulebook's text."""

TEMPLATES: dict[str, tuple[str, str]] = {}
