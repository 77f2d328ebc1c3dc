"""The former name of `explanation`."""

from models.night.explanation import Chance, Factor, Outlook, Reason

__all__ = ["Chance", "Factor", "Outlook", "Reason"]
