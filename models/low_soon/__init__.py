"""A warning of a low within 30 minutes, after De La Cruz et al. See docs/methods/low_soon.md."""

from models.low_soon.fitting import fit_personal, fit_population
from models.low_soon.model import LowSoon, Personal, Population, Reason, predict
from models.low_soon.outcomes import REPEAT_MINUTES

__all__ = ["REPEAT_MINUTES", "LowSoon", "Personal", "Population", "Reason", "fit_personal", "fit_population", "predict"]
