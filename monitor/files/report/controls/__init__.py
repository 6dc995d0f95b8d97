"""What reports say of the controls: their changes, the cases, and the facts of what is held."""
