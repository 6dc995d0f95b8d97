"""A trader's blotter, read as orders."""
