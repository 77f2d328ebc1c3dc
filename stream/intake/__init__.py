"""From the outside world to envelopes: HTTP routes and polled sources."""
