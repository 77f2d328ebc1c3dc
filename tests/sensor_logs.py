"""Made-up sensor records whose nights are easy to reason about."""

import numpy as np

from core.clock import DAY, HOUR, MINUTE
from core.events import Kind
from core.history import History
from core.series import Series
from glycast.demo.simulation import MONDAY

BEDTIME = MONDAY + 23 * HOUR


def sensor(values, every=5, start=MONDAY):
    """NaN is a missed reading."""
    values = np.asarray(values, dtype=float)
    time = start + np.arange(len(values)) * every * MINUTE
    return Series(time[~np.isnan(values)], values[~np.isnan(values)])


def history_of(glucose, **others):
    series = {Kind.GLUCOSE: glucose} | {Kind(kind): each for kind, each in others.items()}
    return History(History.of([]).zone, series)


def wandering(median_mg_dl, days=30, seed=0):
    """Glucose that wanders so slowly that the evening tells much of the night, read every 15 minutes."""
    steps = np.random.default_rng([seed, median_mg_dl]).normal(0, 0.05, days * DAY // (15 * MINUTE))
    logs = np.convolve(steps, 0.99 ** np.arange(400))[: len(steps)]
    return history_of(sensor((median_mg_dl * np.exp(logs)).round().clip(40, 400), every=15))
