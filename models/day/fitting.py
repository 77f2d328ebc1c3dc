"""Fitting the 24-hour model: one for all patients, and one for each type of diabetes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.events import Kind
from core.history import History
from models.common.blend import Blend, Bounds, fit_linear
from models.common.ensemble import from_boosted
from models.common.outcomes import day_outcomes
from models.day.features import COLUMNS, STUDY_COLUMNS, MeterLog
from models.day.model import Population

FEWEST_FINGERSTICKS_PER_CLASS = 50  # fingersticks followed by a low, and followed by none
REGRESSION_C = 0.02  # scikit-learn's C: smaller regularises more


def fit_population(histories: Sequence[History], diabetes_types: Sequence[int | None] | None = None) -> Population:
    """Fit on the histories without a sensor. A type with too little data is left to the pooled model."""
    types = [None] * len(histories) if diabetes_types is None else diabetes_types
    if len(types) != len(histories):
        raise InputError(f"there are {len(types)} types of diabetes for {len(histories)} patients")
    meters = [(cases(history), kind) for history, kind in zip(histories, types, strict=True) if not history.glucose]
    pooled = _fit([each for each, _ in meters])
    if pooled is None:
        raise InputError(
            f"the 24-hour model needs, from people without a sensor, {FEWEST_FINGERSTICKS_PER_CLASS} fingersticks "
            f"that a low followed and {FEWEST_FINGERSTICKS_PER_CLASS} that none did"
        )
    named = sorted({kind for _, kind in meters if kind})
    by_type = {name: _fit([each for each, kind in meters if kind == name]) for name in named}
    return Population(pooled, {name: blend for name, blend in by_type.items() if blend})


def cases(history: History) -> tuple[Floats, Floats]:
    """A row for each fingerstick that another followed within a day, and whether a low did."""
    fingersticks = history[Kind.FINGERSTICK]
    happened = day_outcomes(fingersticks, fingersticks.time)
    known = ~np.isnan(happened)
    return MeterLog.at(history, fingersticks.time[known]).rows(), happened[known]


def boosted_trees(**settings: Any) -> Any:
    from sklearn.ensemble import HistGradientBoostingClassifier  # slow to load, and serving does not need it

    served = {"max_iter": 100, "max_depth": 3, "learning_rate": 0.05, "min_samples_leaf": 80, "max_features": 0.3}
    return HistGradientBoostingClassifier(**served | settings, max_bins=32, early_stopping=False, random_state=0)


def _fit(patients: Sequence[tuple[Floats, Floats]]) -> Blend | None:
    if not patients:
        return None
    rows, happened = map(np.concatenate, zip(*patients, strict=True))
    if min(happened.sum(), (1 - happened).sum()) < FEWEST_FINGERSTICKS_PER_CLASS:
        return None
    bounds = Bounds.of(rows)
    rows = bounds.impute_and_clip(rows)
    trees = from_boosted(boosted_trees(monotonic_cst=list(COLUMNS.values())).fit(rows, happened))
    # The regression sees only the habits: the slots repeat them with more noise.
    weights, intercepts = fit_linear(rows[:, len(STUDY_COLUMNS) :], happened[:, None], REGRESSION_C)
    return Blend(bounds, np.pad(weights, ((0, 0), (len(STUDY_COLUMNS), 0))), intercepts, trees, boosted=True)
