"""Fitting the population's networks and a patient's correction."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.clock import DAY
from core.errors import InputError
from core.history import History
from models.common.ensemble import from_forest
from models.forecast.examples import HORIZON_SECONDS, examples, sample_indices
from models.forecast.features import LATEST_COLUMN, features
from models.forecast.model import BAND, LEAST_SPREAD, TYPICAL_CHANGE_MG_DL, Correction, Personal, Population
from models.forecast.networks import Scaling, fit_network, stack_networks

FEWEST_POPULATION_ROWS = 500
POPULATION_ROWS = 220_000  # shared equally among the patients
NETWORKS = 6
CHANGE_PENALTY = 0.5
SPREAD_PENALTY = 0.5

PERSONAL_ROWS = 8_000
FEWEST_ROWS_PER_SIDE = 40  # on either side of the cut
VALIDATION_SHARE = 0.25
LONGEST_VALIDATION = 14 * DAY
TREES = 12
ROWS_A_TREE = 2500
RIDGE_PENALTY = 4000
# The correction's weight and the band are shrunk towards a prior, which counts as this many validation days.
PRIOR_WEIGHT = 0.6
CORRECTION_PRIOR_DAYS = 5


def fit_population(histories: Sequence[History]) -> Population:
    most = POPULATION_ROWS // max(len(histories), 1)
    each = [_training_rows(history, most)[1:] for history in histories]
    if (count := sum(len(rows) for rows, _ in each)) < FEWEST_POPULATION_ROWS:
        raise InputError(
            f"the forecast needs {FEWEST_POPULATION_ROWS} sensor readings with two observed hours after them, "
            f"and there are {count}"
        )
    rows, changes = (np.concatenate(part) for part in zip(*each, strict=True))
    # Halfway between weighting all readings equally and weighting all patients equally.
    weights = np.concatenate([np.ones(len(own)) / np.sqrt(len(own)) for own, _ in each])
    scaling = Scaling.of(rows)
    scaled = scaling(rows)
    # Each network holds out one part of the patients, so that the band is set by errors on unseen patients.
    networks, errors = [], np.empty_like(changes)
    for fold in range(NETWORKS):
        seen = np.arange(len(rows)) * NETWORKS // len(rows) != fold
        networks.append(fit_network(scaled[seen], changes[seen], weights[seen], penalty=CHANGE_PENALTY, seed=fold))
        errors[~seen] = changes[~seen] - networks[-1].predict_for_training(scaled[~seen])
    spread = fit_network(scaled, np.abs(errors), weights, penalty=SPREAD_PENALTY)
    in_spreads = errors / np.maximum(spread.predict_for_training(scaled), LEAST_SPREAD)
    return Population(scaling, stack_networks(networks), spread, _band_edges(in_spreads))


def fit_personal(history: History, population: Population, current: Personal | None) -> Personal | None:
    """Fit on the earlier days and validate on the later. If that is no worse than the current model, refit on all."""
    moments, rows, changes = _training_rows(history, PERSONAL_ROWS)
    if not len(moments):
        return current
    cut = moments[-1] - min(VALIDATION_SHARE * (moments[-1] - moments[0]), LONGEST_VALIDATION)
    earlier, later = moments + HORIZON_SECONDS[-1] <= cut, moments > cut
    unseen = moments[later] > (current.trained_until if current else 0)
    if min(earlier.sum(), unseen.sum()) < FEWEST_ROWS_PER_SIDE:
        return current
    scaled = population.scaling(rows)
    residuals = changes - population.change.predict_for_training(scaled)
    proposed = _fit_correction(rows[earlier], residuals[earlier]).predict(rows[later])
    days = len(np.unique(moments[later] * 24 // DAY)) / 24
    data_weight = days / (days + CORRECTION_PRIOR_DAYS)
    best_weight = (proposed * residuals[later]).sum(axis=0) / np.maximum((proposed**2).sum(axis=0), 1e-9)
    weight = (data_weight * best_weight + (1 - data_weight) * PRIOR_WEIGHT).clip(0, 1)
    errors = residuals[later] - weight * proposed
    serving = residuals[later] - (current.weight * current.correction.predict(rows[later]) if current else 0)
    if (errors[unseen] ** 2).sum() > (serving[unseen] ** 2).sum():
        return current
    spread = np.maximum(population.spread.predict_for_training(scaled[later]), LEAST_SPREAD)
    stretch = 1 + data_weight * ((_band_edges(errors / spread) / population.band).clip(0.3, 3) - 1)
    return Personal(_fit_correction(rows, residuals), weight, stretch, int(history.glucose.time[-1]))


def _training_rows(history: History, most: int) -> tuple[Ints, Floats, Floats]:
    """Moments, their features, and the changes that followed."""
    moments, outcomes = examples(history.glucose)
    chosen = sample_indices(len(moments), most)
    rows = features(history, moments[chosen])
    return moments[chosen], rows, (outcomes[chosen] - rows[:, LATEST_COLUMN, None]) / TYPICAL_CHANGE_MG_DL


def _band_edges(errors: Floats) -> Floats:
    """The band's quantiles, kept on their own sides of the forecast."""
    lower, upper = np.quantile(errors, BAND, axis=0)
    return np.array([np.minimum(lower, -0.1), np.maximum(upper, 0.1)])


def _fit_correction(rows: Floats, residuals: Floats) -> Correction:
    """A ridge regression, and one forest for what it leaves over at all four horizons."""
    from sklearn.ensemble import ExtraTreesRegressor  # serving does without scikit-learn

    scaling = Scaling.of(rows)
    scaled = scaling(rows)
    centred = scaled - scaled.mean(axis=0)
    slopes = np.linalg.solve(centred.T @ centred + RIDGE_PENALTY * np.eye(rows.shape[1]), centred.T @ residuals)
    forest = ExtraTreesRegressor(
        TREES,
        max_depth=8,
        min_samples_leaf=15,
        max_features=0.33,
        bootstrap=True,
        max_samples=min(len(rows), ROWS_A_TREE),
        random_state=0,
    )
    forest.fit(rows.astype(np.float32), residuals - scaled @ slopes)
    return Correction(scaling, np.ascontiguousarray(slopes.T), from_forest(forest))
