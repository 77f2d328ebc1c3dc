"""Modes that a patient sets for a while: exercising, ill, and changing a sensor."""
