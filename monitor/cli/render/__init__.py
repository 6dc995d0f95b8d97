"""Results laid out for people at a terminal."""
