"""Delivery of outbox messages: `compose` words each one, and `sender` hands it to a `channel`."""
