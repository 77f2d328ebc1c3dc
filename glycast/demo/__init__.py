"""The demo: the real service with a simulated patient and a loopback Bot API."""
