"""The served forecast: the population model's, plus a weighted personal correction."""

from dataclasses import dataclass, field

import numpy as np
from msgspec import Struct

from core.arrays import Bools, Floats, Ints
from core.history import History
from models.common.doses import DoseTerms
from models.common.ensemble import Ensemble
from models.forecast.examples import HORIZON_SECONDS
from models.forecast.features import LATEST_COLUMN, features
from models.forecast.networks import Networks, Scaling

BAND = (0.1, 0.9)
FORECAST_RANGE_MG_DL = (39, 401)
# The size of a change at each horizon. Models work in these units, so that no horizon dominates the loss.
TYPICAL_CHANGE_MG_DL = np.array([20.0, 33.0, 50.0, 67.0])
LEAST_SPREAD = 0.08


@dataclass(frozen=True, slots=True)
class Forecast:
    """A row per moment and a column per horizon. Four outcomes in five fall between `lower` and `upper`."""

    mg_dl: Floats
    lower: Floats
    upper: Floats
    # The part of `mg_dl` that comes from logged insulin and carbs.
    dose_effect: Floats = field(default_factory=lambda: np.zeros((1, len(HORIZON_SECONDS))))
    # For each moment, whether those are far outside what the models have seen.
    unfamiliar: Bools = field(default_factory=lambda: np.zeros(1, dtype=bool))


class Population(Struct, frozen=True, eq=False):
    scaling: Scaling
    change: Networks
    spread: Networks  # the size of the error to expect
    band: Floats  # its two edges at each horizon, in spreads

    def change_and_spread(self, rows: Floats) -> tuple[Floats, Floats]:
        scaled = self.scaling(rows)
        return self.change.predict(scaled), np.maximum(self.spread.predict(scaled), LEAST_SPREAD)


class Correction(Struct, frozen=True, eq=False):
    """What the population model misses in one patient: a linear part, and a random forest per horizon."""

    scaling: Scaling
    slopes: Floats  # horizon × column
    forests: Ensemble

    def predict(self, rows: Floats) -> Floats:
        linear: Floats = np.einsum("ri,hi->rh", self.scaling(rows), self.slopes, order="C")
        return linear + self.forests.predict(rows)


class Personal(Struct, frozen=True, eq=False):
    case: int  # the paper's input case
    correction: Correction
    weight: Floats  # of the correction at each horizon, 0 to 1
    stretch: Floats  # of the band's two edges at each horizon
    trained_until: int


def predict(history: History, moments: Ints, population: Population, personal: Personal | None) -> Forecast:
    """A moment before the first reading gets NaN."""
    unread = int(moments.searchsorted(history.glucose.time[0])) if len(history.glucose) else len(moments)
    rows = features(history, moments[unread:])
    change, spread = population.change_and_spread(rows)
    band = population.band
    if personal is not None:
        change = change + personal.weight * personal.correction.predict(rows)
        band = band * personal.stretch
    now = rows[:, LATEST_COLUMN, None]
    lines = np.full((3, len(moments), len(HORIZON_SECONDS)), np.nan)
    lines[0, unread:] = change
    lines[1:, unread:] = change + band[:, None] * spread
    lowest, highest = np.minimum(now, FORECAST_RANGE_MG_DL[0]), np.maximum(now, FORECAST_RANGE_MG_DL[1])
    lines[:, unread:] = np.minimum(np.maximum(now + TYPICAL_CHANGE_MG_DL * lines[:, unread:], lowest), highest)
    mg_dl, lower, upper = lines
    return Forecast(mg_dl, lower, upper, np.zeros_like(mg_dl), DoseTerms.at(history, moments).is_unfamiliar())
