"""Judges the filled book after each event, and keeps the life of each breach."""
