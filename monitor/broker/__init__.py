"""Kafka plumbing that the service, the client and the commands share."""
