"""What a warning is judged by, in hindsight: the lows it came before, and the times that none followed."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.clock import DAY, HOUR, MINUTE
from core.series import Series
from core.units import LOW_MG_DL

REPEAT_MINUTES = 55  # a warning speaks for the hour after it
LEAST_LEAD = 270  # seconds: one reading of a 5-minute sensor, with its jitter
LEAST_LOW = 10 * MINUTE  # first to last reading; three readings of a 5-minute sensor
LONGEST_GAP_IN_LOW = 20 * MINUTE
CLEAR_BEFORE = 32 * MINUTE


class Tally(NamedTuple):
    lows: int
    lead_minutes: list[float]  # of each low that was caught
    false: int
    days: float


def onsets(glucose: Series, limit: float = LOW_MG_DL) -> Ints:
    """The starts of the lows that last, and that follow half an hour seen to be free of one."""
    time, low = glucose.time, glucose.value < limit
    carries_on = low[1:] & low[:-1] & (np.diff(time) <= LONGEST_GAP_IN_LOW)
    first = np.flatnonzero(low[1:] & ~low[:-1]) + 1
    breaks = np.append(np.flatnonzero(~carries_on), len(time) - 1)
    last = breaks[breaks.searchsorted(first)]
    before = glucose.window(time[first] - 1, CLEAR_BEFORE - 1)
    clear = (before.count() >= 2) & (before.lowest() >= limit)
    starts: Ints = time[first[clear & (time[last] - time[first] >= LEAST_LOW)]]
    return starts


def low_within(glucose: Series, moments: Ints, span: int, limit: float = LOW_MG_DL) -> Bools:
    lows = glucose.time[glucose.value < limit]
    return lows.searchsorted(moments + span, side="right") > lows.searchsorted(moments, side="right")


def last_chances(glucose: Series, limit: float = LOW_MG_DL) -> Bools:
    """For each reading, whether it is the last at which a warning would still come in time for a low."""
    starts = onsets(glucose, limit)
    last = glucose.latest(starts - LEAST_LEAD)
    chances = np.zeros(len(glucose), dtype=bool)
    chances[last[last >= 0]] = True
    return chances & low_within(glucose, glucose.time, HOUR, limit)


def tally(glucose: Series, firing: Bools) -> Tally:
    """How warnings at the readings where `firing` holds would have done, held back for REPEAT_MINUTES after each."""
    times: list[int] = []
    for time in glucose.time[firing & (glucose.value >= LOW_MG_DL)].tolist():
        if not times or time - times[-1] >= REPEAT_MINUTES * MINUTE:
            times.append(time)
    sent, starts = np.array(times, dtype=np.int64), onsets(glucose)
    earliest = sent.searchsorted(starts - HOUR)
    leads = starts[earliest < len(sent)] - sent[earliest[earliest < len(sent)]]
    return Tally(
        lows=len(starts),
        lead_minutes=(leads[leads >= LEAST_LEAD] / MINUTE).tolist(),
        false=int((~low_within(glucose, sent, HOUR)).sum()),
        days=len(glucose.every(15 * MINUTE)) * 15 * MINUTE / DAY,
    )
