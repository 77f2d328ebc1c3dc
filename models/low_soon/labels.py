"""What the warning's trees are taught: when a warning was needed, and when it would have been false."""

import numpy as np

from core.arrays import Bools, Ints
from core.clock import HOUR
from core.series import Series
from core.units import LOW_MG_DL
from models.common.outcomes import low_onsets

LEAST_LEAD = 270  # seconds: one reading of a 5-minute sensor, with its jitter


def low_within(glucose: Series, moments: Ints, span: int, limit: float = LOW_MG_DL) -> Bools:
    lows = glucose.time[glucose.value < limit]
    return lows.searchsorted(moments + span, side="right") > lows.searchsorted(moments, side="right")


def last_chances(glucose: Series, limit: float = LOW_MG_DL) -> Bools:
    """For each reading, whether it is the last at which a warning would still come in time for a lasting low."""
    last = glucose.latest(low_onsets(Series(glucose.time, glucose.value + (LOW_MG_DL - limit))) - LEAST_LEAD)
    chances = np.zeros(len(glucose), dtype=bool)
    chances[last[last >= 0]] = True
    return chances & low_within(glucose, glucose.time, HOUR, limit)
