"""Fitting."""

from collections.abc import Sequence

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from core.errors import InputError
from core.history import History
from core.risk import Risk
from models.ensemble import from_boosted, side_by_side
from models.patterns.examples import FEATURES, examples
from models.patterns.grow import grow
from models.patterns.outlook import Personal, Population
from models.patterns.physiology import DIRECTIONS


def fit_population(histories: Sequence[History]) -> Population:
    parts = [examples(history) for history in histories]
    if sum(map(len, parts)) < 200:
        raise InputError("there are too few sensor readings to learn meal patterns from")
    values, happened = np.concatenate([p.values for p in parts]), np.concatenate([p.happened for p in parts])
    weight = np.concatenate([p.weight for p in parts])
    columns = dict(zip(FEATURES, values.T, strict=True))
    teachers = [
        HistGradientBoostingClassifier(
            max_iter=30, max_depth=3, monotonic_cst=[DIRECTIONS[risk].get(f, 0) for f in FEATURES], random_state=0
        ).fit(np.nan_to_num(values), happened[:, i], weight)
        for i, risk in enumerate(Risk)
    ]
    low, high, severe = (grow(risk, columns, happened[:, i], weight, personal=False) for i, risk in enumerate(Risk))
    return Population((low, high, severe), side_by_side([from_boosted(each) for each in teachers]), FEATURES)


def fit_personal(history: History, population: Population, current: Personal | None) -> Personal | None:
    return current
