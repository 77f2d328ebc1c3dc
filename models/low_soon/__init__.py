"""A warning of a low within 30 minutes, after De La Cruz et al. See docs/methods/low_soon.md."""

from models.low_soon.fitting import fit_personal, fit_population
from models.low_soon.model import REPEAT_MINUTES, LowSoon, Personal, Population, Reason, predict

__all__ = ["REPEAT_MINUTES", "LowSoon", "Personal", "Population", "Reason", "fit_personal", "fit_population", "predict"]
