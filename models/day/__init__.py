"""For people with a meter and no sensor: the chance of a low within 24 hours (after Microsoft's case study)."""

from models.day.model import Population, Prediction, fit_population, predict
from models.day.outlook import Outlook

__all__ = ["Outlook", "Population", "Prediction", "fit_population", "predict"]
