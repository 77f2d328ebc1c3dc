"""The warning as it is served."""

from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from core.arrays import Bools, Floats, Ints
from core.clock import MINUTE
from core.history import History
from models.ensemble import Ensemble
from models.forecast import HORIZON_MINUTES, Forecast
from models.low_soon.features import SINCE_LOW, features, near
from models.low_soon.rule import Rule
from models.low_soon.terms import GLUCOSE_NOW, read_terms

# The odds, of "the last chance to warn of a low" against "a false warning", at which to speak.
WARNING_ODDS = 1 / 25
QUIET_AFTER_LOW_MINUTES = 15  # the episode is not over until then, and its own alert stands
TREND_MINUTES = 15
AHEAD = HORIZON_MINUTES.index(30)


class Population(Struct, frozen=True, eq=False):
    trees: Ensemble  # two log-odds: of a last chance against a false warning, and of a low within 30 minutes
    rule: Rule  # the general rule, on glucose alone


class Personal(Struct, frozen=True):
    rule: Rule
    trained_until: int


class Reason(Struct, frozen=True):
    mg_dl: float
    change_mg_dl: float | None  # over the last TREND_MINUTES
    expected_mg_dl: float  # in 30 minutes
    lower_mg_dl: float  # the band's edge then
    probability: float
    rule: str | None = None  # the patient's own rule, if that is what fired


@dataclass(frozen=True, slots=True)
class LowSoon:
    firing: Bools
    probability: Floats  # of a reading under 70 within 30 minutes
    _history: History
    _moments: Ints
    _forecast: Forecast

    def reason(self, row: int) -> Reason:
        lags = np.array([0, TREND_MINUTES * MINUTE])
        now, before = self._history.glucose.trace(self._moments[row : row + 1], lags)[0].tolist()
        return Reason(
            mg_dl=now,
            change_mg_dl=None if np.isnan(before) else now - before,
            expected_mg_dl=float(self._forecast.mg_dl[row, AHEAD]),
            lower_mg_dl=float(self._forecast.lower[row, AHEAD]),
            probability=float(self.probability[row]),
        )


def predict(
    history: History, moments: Ints, forecast: Forecast, population: Population, personal: Personal | None
) -> LowSoon:
    firing, probability = np.zeros(len(moments), dtype=bool), np.zeros(len(moments))
    if (close := near(forecast)).any():
        rows = features(history.glucose, moments, forecast, close)
        urgency, low = population.trees.predict(rows).T
        firing[close] = (urgency > np.log(WARNING_ODDS)) & (rows[:, SINCE_LOW] > QUIET_AFTER_LOW_MINUTES)
        probability[close] = 1 / (1 + np.exp(-low))
    return LowSoon(firing, probability, history, moments, forecast)
