"""The past: replaying, explaining, auditing, archiving and loading a journal."""
