"""Episodes by the consensus: one starts after 15 minutes beyond a limit, and ends after 15 minutes back."""

from itertools import pairwise

import numpy as np
from msgspec import Struct

from core.analysis.metrics import seconds_covered
from core.arrays import Bools
from core.clock import MINUTE
from core.series import LONGEST_BRIDGED_GAP, Series
from core.units import HIGH_MG_DL, LOW_MG_DL

LASTS_SECONDS = 15 * MINUTE - 30  # sensors' clocks jitter, so three readings can fall just short of 15 minutes


class Episode(Struct, frozen=True):
    """From the first reading beyond the limit to the end of the time that the last one stands for."""

    start: int
    end: int
    extreme_mg_dl: float

    @property
    def minutes(self) -> float:
        return (self.end - self.start) / MINUTE


def lows(glucose: Series, under_mg_dl: float = LOW_MG_DL) -> list[Episode]:
    return [
        Episode(start, end, float(glucose.between(start, end).value.min()))
        for start, end in _spans(glucose, glucose.value < under_mg_dl)
    ]


def highs(glucose: Series, over_mg_dl: float = HIGH_MG_DL) -> list[Episode]:
    return [
        Episode(start, end, float(glucose.between(start, end).value.max()))
        for start, end in _spans(glucose, glucose.value > over_mg_dl)
    ]


def _spans(glucose: Series, beyond: Bools) -> list[tuple[int, int]]:
    """A long gap ends an episode, since nobody knows what happened in it. A missed reading does not."""
    if not beyond.any():
        return []
    time, seconds = glucose.time, seconds_covered(glucose)
    after_gap = np.diff(time, prepend=time[0]) > LONGEST_BRIDGED_GAP
    run_starts = np.flatnonzero(after_gap | np.append(True, beyond[1:] != beyond[:-1]))
    spans: list[tuple[int, int]] = []
    ongoing = False
    for first, stop in pairwise([*run_starts, len(time)]):
        ongoing = ongoing and not after_gap[first]
        lasts = seconds[first:stop].sum() >= LASTS_SECONDS
        if not beyond[first]:
            ongoing = ongoing and not lasts
        elif ongoing or lasts:
            start = spans.pop()[0] if ongoing else int(time[first])
            spans.append((start, int(time[stop - 1] + seconds[stop - 1])))
            ongoing = True
    return spans
