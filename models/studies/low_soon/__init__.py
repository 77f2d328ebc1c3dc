"""The protocol of De La Cruz et al."""
