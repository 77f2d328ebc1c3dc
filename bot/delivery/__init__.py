"""Delivery of outbox messages: `compose` words each one, and `sender` or `path_sender` hands it to a channel."""
