"""The parts of the service, which `glycast serve --only` chooses among. This module must stay quick to import."""

PARTS = ("intake", "sources", "bot", "sender", "scheduler")
