"""What this release would make of a rulebook that a manager has pinned. It never reaches an output."""
