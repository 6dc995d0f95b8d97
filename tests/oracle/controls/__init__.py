"""Who may change what, and the record of each breach."""
