"""GET /v1/decisions, and the process that searches for it."""
