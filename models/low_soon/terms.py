"""The inputs of an evolved rule, and the class that it predicts."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.clock import MINUTE
from core.events import Kind
from core.history import History
from core.series import Series
from core.units import LOW_MG_DL
from models.forecast.examples import examples

HORIZON = 30 * MINUTE
SAMPLE = 5 * MINUTE
LONGEST_COUNT = 15 * MINUTE  # a watch that reports less often than this is taken to have been idle

# The 22 terms of the paper's grammar. It numbers them; its worked example gives the minutes that the numbers stand for.
MINUTES_AGO = {
    Kind.GLUCOSE: (0, 5, 50, 75, 100),
    Kind.HEART_RATE: (0, 5, 35, 65),
    Kind.STEPS: (0, 5, 25, 45, 65, 85, 105),
    Kind.CALORIES: (0, 25, 45, 65, 85, 105),
}
TERMS = {f"{kind}(t-{ago})" if ago else f"{kind}(t)": (kind, ago) for kind, lags in MINUTES_AGO.items() for ago in lags}
GLUCOSE_NOW = "glucose(t)"


def terms_of(*kinds: Kind) -> list[str]:
    return [name for name, (kind, _) in TERMS.items() if kind in kinds]


def terms_in(history: History) -> list[str]:
    """The terms of every kind of event that this patient records."""
    return terms_of(*(kind for kind in MINUTES_AGO if len(history[kind])))


def read_terms(history: History, moments: Ints, names: Sequence[str]) -> dict[str, Floats]:
    """A column per term. Glucose and heart rate are NaN inside a gap; steps and calories are those of 5 minutes."""
    columns: dict[str, Floats] = {}
    for kind in MINUTES_AGO:
        if wanted := [name for name in names if TERMS[name][0] is kind]:
            lags = np.array([TERMS[name][1] for name in wanted]) * MINUTE
            if kind in (Kind.STEPS, Kind.CALORIES):
                values = _count_per_sample(history[kind], moments[:, None] - lags)
            else:
                values = history[kind].trace(moments, lags)
            columns.update(zip(wanted, np.ascontiguousarray(values.T), strict=True))
    return columns


def classes(glucose: Series) -> tuple[Ints, Bools]:
    """The times of the readings whose glucose 30 minutes later is known, and whether that is at most 70."""
    moments, then = examples(glucose, np.array([HORIZON]))
    return moments, then[:, 0] <= LOW_MG_DL


def _count_per_sample(counts: Series, times: Ints) -> Floats:
    """The pace of the latest count, per 5 minutes."""
    if not len(counts):
        return np.zeros(times.shape)
    latest = counts.latest(times)
    took = np.where(latest > 0, counts.time[latest] - counts.time[np.maximum(latest - 1, 0)], LONGEST_COUNT)
    pace = counts.value[latest] * SAMPLE / took.clip(MINUTE, LONGEST_COUNT)
    return np.where((latest >= 0) & (times - counts.time[latest] < took.clip(SAMPLE, LONGEST_COUNT)), pace, 0)
