"""Running sums over the stored facts. They are never stored, and are rebuilt on a restore."""
