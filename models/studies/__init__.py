"""The papers' protocols, and the scoring of a replay. Only `glycast evaluate` imports this."""
