"""The archive of format 2: a folder of chained segments that grows, and lets the journal be trimmed."""
