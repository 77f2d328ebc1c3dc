"""At bedtime: the chance of a low, a high and an off-target night (after Güemes et al.)."""

from models.night.model import Personal, Population, Prediction, fit_personal, fit_population, predict
from models.night.outlook import Chance, Outlook

__all__ = ["Chance", "Outlook", "Personal", "Population", "Prediction", "fit_personal", "fit_population", "predict"]
