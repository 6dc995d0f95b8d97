"""What each type of event does. A handler validates, plans, and only then commits."""
