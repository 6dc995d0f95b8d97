"""The search of past decisions."""
