"""The protocol of Güemes et al."""
