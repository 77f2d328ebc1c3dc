"""A cubic smoothing spline through sensor readings. It is used only for charts."""

import numpy as np
from scipy.interpolate import make_smoothing_spline

from core.clock import MINUTE
from core.series import LONGEST_BRIDGED_GAP, Series

CURVE_STEP = 5 * MINUTE
BANDWIDTH = 8 * MINUTE  # removes a sensor's jitter, and keeps the depth of a half-hour low
LEAST_READINGS = 5  # what the spline needs


def smoothed(glucose: Series) -> list[Series]:
    """One curve for each stretch without a long gap. None goes beyond the readings that it is drawn through."""
    spaced = glucose.every(MINUTE)
    cuts = np.flatnonzero(np.diff(spaced.time) > LONGEST_BRIDGED_GAP) + 1
    stretches = map(Series, np.split(spaced.time, cuts), np.split(spaced.value, cuts))
    return [_curve(stretch) for stretch in stretches if len(stretch)]


def _curve(stretch: Series) -> Series:
    if len(stretch) < LEAST_READINGS:
        return stretch
    first, last = stretch.time[0], stretch.time[-1]
    x = (stretch.time - first) / BANDWIDTH
    readings_per_bandwidth = len(x) / x[-1]  # as the penalty, it smooths every sensor alike
    spline = make_smoothing_spline(x, stretch.value, lam=readings_per_bandwidth)
    time = np.append(np.arange(first, last, CURVE_STEP), last)
    return Series(time, np.clip(spline((time - first) / BANDWIDTH), stretch.value.min(), stretch.value.max()))
