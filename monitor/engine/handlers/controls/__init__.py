"""What each event of the compliance desk does. Each is planned first, since it may only be proposed."""
