"""What reports read of a manager between the events of a replay."""
