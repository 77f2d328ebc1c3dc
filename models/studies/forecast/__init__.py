"""The protocol of Georga et al."""
