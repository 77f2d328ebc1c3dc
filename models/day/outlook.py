"""The former name of `explanation`."""

from models.day.explanation import Factor, Outlook, Reason

__all__ = ["Factor", "Outlook", "Reason"]
