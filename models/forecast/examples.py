"""Moments to learn from, and the glucose that followed them."""

import numpy as np

from core.arrays import Floats, Ints
from core.clock import MINUTE
from core.series import Series

HORIZON_MINUTES = (15, 30, 60, 120)
HORIZON_SECONDS = np.array(HORIZON_MINUTES) * MINUTE
LONGEST_GAP_AROUND_OUTCOME = 31 * MINUTE


def examples(glucose: Series, horizons: Ints = HORIZON_SECONDS) -> tuple[Ints, Floats]:
    """The times of the readings whose outcome is known at every horizon, and those outcomes in mg/dL."""
    if len(glucose) < 2:
        return np.empty(0, dtype=np.int64), np.empty((0, len(horizons)))
    due = glucose.time[:, None] + horizons
    after = glucose.time.searchsorted(due).clip(max=len(glucose) - 1)
    gap = glucose.time[after] - glucose.time[after - 1]
    known = ((due <= glucose.time[-1]) & (gap <= LONGEST_GAP_AROUND_OUTCOME)).all(axis=1)
    return glucose.time[known], np.interp(due[known], glucose.time, glucose.value)


def sample_indices(count: int, most: int) -> Ints:
    """At most `most` of the indices below `count`, in order. Random, since a fixed stride could align with scans."""
    return np.sort(np.random.default_rng(0).permutation(count)[:most])
