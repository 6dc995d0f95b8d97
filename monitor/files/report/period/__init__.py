"""The report on any run of days."""
