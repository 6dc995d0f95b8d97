"""Writes an archive into an empty journal, so that the service carries on from it: a restore, or a move."""
