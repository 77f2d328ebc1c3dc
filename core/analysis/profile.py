"""The typical day: percentiles of glucose by time of day, as in the ambulatory glucose profile."""

from zoneinfo import ZoneInfo

import numpy as np

from core.analysis.metrics import seconds_covered
from core.arrays import Floats
from core.clock import DAY, MINUTE, MINUTES_A_DAY, wall
from core.series import Series

PERCENTILES = (5, 25, 50, 75, 95)
PROFILE_MINUTES = range(0, MINUTES_A_DAY + 1, 15)  # midnight is at both ends
HALF_WINDOW = 30 * MINUTE
LEAST_DAYS = 3


def profile(glucose: Series, zone: ZoneInfo) -> Floats:
    """A row for each of PERCENTILES and a column for each of PROFILE_MINUTES; NaN where too few days were seen."""
    found = np.full((len(PERCENTILES), len(PROFILE_MINUTES)), np.nan)
    clock, seconds = wall(glucose.time, zone), seconds_covered(glucose)
    for column, minute in enumerate(PROFILE_MINUTES):
        day, into_window = np.divmod(clock - minute * MINUTE + HALF_WINDOW, DAY)
        near = into_window <= 2 * HALF_WINDOW
        if len(np.unique(day[near])) >= LEAST_DAYS:
            values = glucose.value[near]
            found[:, column] = np.percentile(values, PERCENTILES, weights=seconds[near], method="inverted_cdf")
    return found
