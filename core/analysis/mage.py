"""The mean amplitude of glycaemic excursions."""

import math

import numpy as np

from core.arrays import Floats


def mage(mg_dl: Floats) -> float:
    """The mean swing from peak to nadir or back, among swings of over one standard deviation. NaN if there is none.

    A swing that the first or the last reading cuts short has no known size, and is left out.
    """
    turns = _turning_points(mg_dl.tolist(), float(mg_dl.std())) if len(mg_dl) > 1 else []
    return float(np.abs(np.diff(turns)).mean()) if len(turns) > 1 else math.nan


def _turning_points(values: list[float], least_swing: float) -> list[float]:
    """Peaks and nadirs in turn, each both reached and left by more than `least_swing`.

    `scipy.signal.find_peaks` keeps both of two equal peaks, and importing it would slow the service's start.
    """
    turns: list[float] = []
    lowest = highest = values[0]
    rising: bool | None = None
    for value in values:
        lowest, highest = min(lowest, value), max(highest, value)
        if rising is not True and value - lowest > least_swing:
            turns.append(lowest)
            rising, highest = True, value
        elif rising is not False and highest - value > least_swing:
            turns.append(highest)
            rising, lowest = False, value
    return turns[1:]  # nothing is known of the way to the first
