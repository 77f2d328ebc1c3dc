"""Fitting the warning's trees, and evolving its rules."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Bools, Floats
from core.clock import HOUR
from core.errors import InputError
from core.events import Kind
from core.history import History
from core.units import LOW_MG_DL
from models import forecast
from models.ensemble import Ensemble, from_boosted, side_by_side
from models.low_soon.evolution import balanced, evolve_rule
from models.low_soon.features import SINCE_LOW, features, near
from models.low_soon.model import QUIET_AFTER_LOW_MINUTES, Personal, Population
from models.low_soon.outcomes import last_chances, low_within
from models.low_soon.terms import HORIZON, classes, read_terms, terms_of

# Lows are few, and a fall through 80 looks much like a fall through 70.
LIMITS_MG_DL = (LOW_MG_DL, 65, 75, 80, 90)
FEWEST_LOWS = 5


def fit_population(histories: Sequence[History], forecast_population: forecast.Population) -> Population:
    lessons = []
    for history in histories:
        glucose = history.glucose
        expected = forecast.predict(history, glucose.time, forecast_population, None)
        for limit in LIMITS_MG_DL if len(glucose) else ():
            close = near(expected, limit)
            outcomes = (
                last_chances(glucose, limit),
                *(low_within(glucose, glucose.time, span, limit) for span in (HORIZON, HOUR)),
            )
            lessons.append(
                (features(glucose, glucose.time, expected, close, limit), *(each[close] for each in outcomes))
            )
    rows, last_chance, low_soon, low_later = (np.concatenate(part) for part in zip(*lessons, strict=True))
    decisive = (last_chance | ~low_later) & (rows[:, SINCE_LOW] > QUIET_AFTER_LOW_MINUTES)
    if last_chance.sum() < FEWEST_LOWS:
        raise InputError("too few lows")
    trees = side_by_side([_boosted(rows[decisive], last_chance[decisive]), _boosted(rows, low_soon)])
    names = terms_of(Kind.GLUCOSE)
    each = [read_terms(history, history.glucose.time, names) for history in histories]
    low = np.concatenate([classes(history.glucose, history.glucose.time)[1] for history in histories])
    chosen = balanced(low)
    terms = {name: np.concatenate([own[name] for own in each])[chosen] for name in names}
    return Population(trees, evolve_rule(terms, low[chosen], generations=30)[0])


def fit_personal(
    history: History, population: Population, current: Personal | None, *, evolve: bool = False
) -> Personal | None:
    return current


def _boosted(rows: Floats, happened: Bools) -> Ensemble:
    from sklearn.ensemble import HistGradientBoostingClassifier  # serving does without scikit-learn

    trees = HistGradientBoostingClassifier(
        max_iter=150,
        learning_rate=0.08,
        max_depth=4,
        min_samples_leaf=min(80, len(rows) // 50 + 1),
        max_features=0.3,
        l2_regularization=10,
        early_stopping=False,
        random_state=0,
    )
    return from_boosted(trees.fit(rows, happened))
