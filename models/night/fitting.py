"""Fitting the bedtime model to the population, and its shift to one patient."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from core.arrays import Floats, Ints
from core.clock import HOUR, MINUTE, at_minute, day_of
from core.errors import InputError
from core.history import History
from models.common.blend import Blend, Bounds, chances_of, fit_linear
from models.common.ensemble import Ensemble, from_boosted, side_by_side
from models.common.outcomes import NIGHT, following, night_outcomes
from models.night.features import COMMON_BEDTIME, Evening
from models.night.model import Personal, Population

TRAINING_BEDTIMES = range(20 * HOUR, 27 * HOUR, HOUR)  # 20:00 to 02:00, since people choose their own
FEWEST_TRAINING_NIGHTS = 20
TREE_SHARE = 0.7
# Lows are few, so the trees learn them from a label in which a near miss counts in part.
NEAR_MISS_SHARE = 0.7
HALF_MISS_MG_DL = 68
NEAR_MISS_STEEPNESS = 10
CALIBRATION_STEPS = 4  # of Newton's method
REGRESSION_C = 0.01  # scikit-learn's C: smaller regularises more

SHIFT_PRECISION = 12.0  # of the prior on a patient's shift in log-odds: some 50 nights move it halfway
FEWEST_LATER_NIGHTS = 5


def fit_population(histories: Sequence[History]) -> Population:
    """Fit on the histories that have a sensor."""
    cases = [_cases(history, TRAINING_BEDTIMES) for history in histories]
    if sum(len(moments) for moments, _, _ in cases) < FEWEST_TRAINING_NIGHTS * len(TRAINING_BEDTIMES):
        raise InputError(f"the bedtime model needs at least {FEWEST_TRAINING_NIGHTS} nights of sensor readings")
    _, rows, happened = map(np.concatenate, zip(*cases, strict=True))
    if (happened == happened[0]).all(axis=0).any():
        raise InputError("the bedtime model needs nights with and without a low, and with and without a high")
    bounds = Bounds.of(rows)
    rows = bounds.impute_and_clip(rows)
    nights = (following(each.glucose, moments, NIGHT) for each, (moments, _, _) in zip(histories, cases, strict=True))
    lowest, labels = np.concatenate([each.lowest() for each in nights]), happened.copy()
    labels[:, 0] += NEAR_MISS_SHARE * (1 / (1 + (lowest / HALF_MISS_MG_DL) ** NEAR_MISS_STEEPNESS) - labels[:, 0])
    # Halfway between weighting all nights equally and weighting all patients equally.
    weights = np.concatenate([np.ones(len(own)) / np.sqrt(max(len(own), 1)) for own, _, _ in cases])
    trees = side_by_side([_fit_boosted_trees(rows, column, weights / weights.mean()) for column in labels.T])
    trees = replace(trees, baseline=trees.baseline + _calibrating_shift(trees.predict(rows), happened))
    linear = fit_linear(rows, happened, REGRESSION_C)
    return Population(Blend(bounds, *linear, trees, boosted=True, tree_share=TREE_SHARE))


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


def _fit_boosted_trees(rows: Floats, label: Floats, weights: Floats) -> Ensemble:
    """A row whose label lies between 0 and 1 is given twice, once for each class."""
    from sklearn.ensemble import HistGradientBoostingClassifier  # slow to load, and serving does not need it

    shares = np.concatenate((label * weights, (1 - label) * weights))
    both, classes, used = np.tile(rows, (2, 1)), np.repeat([1, 0], len(rows)), shares > 0
    trees = HistGradientBoostingClassifier(
        max_iter=150,
        learning_rate=0.04,
        max_depth=4,
        min_samples_leaf=min(300, int(used.sum()) // 100 + 1),
        max_features=0.25,
        max_bins=32,
        early_stopping=False,
        random_state=0,
    )
    return from_boosted(trees.fit(both[used], classes[used], shares[used]))


def _calibrating_shift(log_odds: Floats, happened: Floats) -> Floats:
    """What to add to each column so that its mean chance is the true rate, which near misses had raised."""
    shift = np.zeros(log_odds.shape[1])
    for _ in range(CALIBRATION_STEPS):
        chances = chances_of(log_odds + shift)
        shift += (happened - chances).sum(axis=0) / (chances * (1 - chances)).sum(axis=0)
    return shift


def _cases(history: History, times_of_day: Sequence[int]) -> tuple[Ints, Floats, Floats]:
    moments = bedtimes(history, times_of_day)
    happened = night_outcomes(history.glucose, moments)
    known = ~np.isnan(happened[:, 0])
    return moments[known], Evening.at(history, moments[known]).rows(), happened[known]
