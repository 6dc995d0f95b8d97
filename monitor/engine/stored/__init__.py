"""What a snapshot holds: facts, with no sum derived from them."""
