"""The served bedtime model: a population blend, shifted by how this patient's nights have differed from it."""

from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from core.arrays import Bools, Floats, Ints
from core.history import History
from core.units import LOW_MG_DL
from models.common.blend import Blend, chances_of
from models.night.explanation import Outlook, explain
from models.night.features import Evening

# An alert for a low, and for a high, needs a chance of at least this much, and this far above the patient's usual.
NIGHT_ALERT_CHANCES = np.array([0.2, 0.6])
ALERT_ABOVE_USUAL = np.array([0.1, 0.2])


class Population(Struct, frozen=True, eq=False):
    blend: Blend


class Personal(Struct, frozen=True):
    shift: tuple[float, ...]  # in log-odds, for each of NIGHT_OUTCOMES
    last_bedtime: int


@dataclass(frozen=True)
class Prediction:
    probability: Floats  # moments × (low, high, off target)
    raised: Bools  # moments × (low, high): worth an alert. Never without a fresh reading, or during a low
    _blend: Blend
    _evening: Evening

    def outlook(self, row: int) -> Outlook:
        return explain(self._blend, self._evening, self.probability, row)


def predict(history: History, moments: Ints, population: Population, personal: Personal | None) -> Prediction:
    """The chances for the seven hours after each moment."""
    evening = Evening.at(history, moments)
    probability = chances_of(population.blend.log_odds(evening.rows()) + (personal.shift if personal else 0.0))
    threshold = np.maximum(NIGHT_ALERT_CHANCES, evening.usual()[:, :2] + ALERT_ABOVE_USUAL)
    raised = (probability[:, :2] >= threshold) & (evening.recent_mg_dl[:, :1] >= LOW_MG_DL)
    return Prediction(probability, raised, population.blend, evening)
