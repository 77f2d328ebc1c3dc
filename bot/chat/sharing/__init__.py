"""Handlers for giving and ending access to a patient's data."""
