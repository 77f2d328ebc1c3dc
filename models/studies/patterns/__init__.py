"""The protocol of Lozano et al."""
