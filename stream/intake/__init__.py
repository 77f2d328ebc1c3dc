"""From the outside world to envelopes: HTTP routes and followed sources."""
