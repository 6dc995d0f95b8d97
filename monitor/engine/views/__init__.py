"""The only way to read a manager from outside the engine. Nothing here changes the state."""
