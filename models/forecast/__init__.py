"""Glucose in 15, 30, 60 and 120 minutes, after Georga et al. See docs/methods/forecast.md."""

from models.forecast.examples import HORIZON_MINUTES
from models.forecast.fitting import fit_personal, fit_population
from models.forecast.model import Forecast, Personal, Population, predict

__all__ = ["HORIZON_MINUTES", "Forecast", "Personal", "Population", "fit_personal", "fit_population", "predict"]
