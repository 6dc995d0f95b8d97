"""Judges a request, and words the decision. Nothing here changes the state."""
