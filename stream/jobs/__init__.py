"""Slow work in other processes: imports and retraining."""
