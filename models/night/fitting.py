"""Fitting the bedtime model to the population, and its shift to one patient."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.clock import HOUR, MINUTE, at_minute, day_of
from core.errors import InputError
from core.history import History
from models.common.blend import Blend, Bounds, chances_of, fit_linear
from models.common.ensemble import from_forest, side_by_side
from models.common.outcomes import night_outcomes
from models.night.features import COMMON_BEDTIME, Evening
from models.night.model import Personal, Population

TRAINING_BEDTIMES = range(20 * HOUR, 27 * HOUR, HOUR)  # 20:00 to 02:00, since people choose their own
FEWEST_TRAINING_NIGHTS = 20
EXTRA_TREES = 100
FEWEST_IN_LEAF = 15
REGRESSION_C = 0.01  # scikit-learn's C: smaller regularises more

SHIFT_PRECISION = 12.0  # of the prior on a patient's shift in log-odds: some 50 nights move it halfway
FEWEST_LATER_NIGHTS = 5


def fit_population(histories: Sequence[History]) -> Population:
    """Fit on the histories that have a sensor."""
    from sklearn.ensemble import ExtraTreesClassifier  # slow to load, and serving does not need it

    cases = [_cases(history, TRAINING_BEDTIMES) for history in histories]
    if sum(len(moments) for moments, _, _ in cases) < FEWEST_TRAINING_NIGHTS * len(TRAINING_BEDTIMES):
        raise InputError(f"the bedtime model needs at least {FEWEST_TRAINING_NIGHTS} nights of sensor readings")
    _, rows, happened = map(np.concatenate, zip(*cases, strict=True))
    if (happened == happened[0]).all(axis=0).any():
        raise InputError("the bedtime model needs nights with and without a low, and with and without a high")
    bounds = Bounds.of(rows)
    rows = bounds.impute_and_clip(rows)
    forest = ExtraTreesClassifier(EXTRA_TREES, min_samples_leaf=FEWEST_IN_LEAF, max_features=0.3, random_state=0)
    trees = side_by_side([from_forest(forest.fit(rows, column)) for column in happened.T])
    return Population(Blend(bounds, *fit_linear(rows, happened, REGRESSION_C), trees, boosted=False))


def fit_personal(history: History, population: Population, current: Personal | None) -> Personal | None:
    """A new shift, if learning night by night did no worse than `current` on the nights that it has not seen."""
    moments, rows, happened = _cases(history, [COMMON_BEDTIME])
    later = moments > (current.last_bedtime if current else 0)
    if later.sum() < FEWEST_LATER_NIGHTS:
        return current
    log_odds = population.blend.log_odds(rows)
    chances = chances_of(log_odds)
    # One Newton step from no shift, after each night in turn.
    after = (happened - chances).cumsum(axis=0) / ((chances * (1 - chances)).cumsum(axis=0) + SHIFT_PRECISION)
    before = np.vstack((np.zeros_like(after[0]), after[:-1]))

    def brier(shift: Floats | tuple[float, ...] | float) -> float:
        return float(((chances_of(log_odds + shift) - happened)[later] ** 2).mean())

    if brier(before) > brier(current.shift if current else 0.0):
        return current
    return Personal(tuple(after[-1].tolist()), int(moments[-1]))


def bedtimes(history: History, times_of_day: Sequence[int]) -> Ints:
    """Those times, in seconds from midnight, of every day from the first sensor reading to the last."""
    time, zone = history.glucose.time, history.zone
    days = range(day_of(int(time[0]), zone), day_of(int(time[-1]), zone) + 1) if len(time) else ()
    return np.unique(np.array([at_minute(day, at // MINUTE, zone) for day in days for at in times_of_day], np.int64))


def _cases(history: History, times_of_day: Sequence[int]) -> tuple[Ints, Floats, Floats]:
    moments = bedtimes(history, times_of_day)
    happened = night_outcomes(history.glucose, moments)
    known = ~np.isnan(happened[:, 0])
    return moments[known], Evening.at(history, moments[known]).rows(), happened[known]
