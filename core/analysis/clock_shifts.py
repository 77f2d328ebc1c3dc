"""Two records of one sensor that disagree about the clock, as after travel or with a wrong time zone.

Merged as they are, their readings would alternate, which hides episodes and doubles the entries.
"""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from core.arrays import Floats, Ints
from core.clock import HOUR, MINUTE
from core.events import COPY_WITHIN_MG_DL, Event, Kind, in_order
from core.series import FRESH_FOR, Series

STEP = 15 * MINUTE  # every time zone's offset is a multiple of this
LARGEST_SHIFT = 26 * HOUR  # between the first time zone and the last
SHIFTS = np.array([shift for shift in range(-LARGEST_SHIFT, LARGEST_SHIFT + 1, STEP) if abs(shift) > STEP])
WINDOW = 2 * HOUR
AGREES_WITHIN_MG_DL = 12  # on average in a window: an export's history is smoothed, and live readings are not
CLASH_MG_DL = 30
LEAST_CLASHES = 4
LEAST_COMPARED = 20 * HOUR // STEP  # readings; over fewer, two unrelated records can look alike
LEAST_COPIES = 3 * HOUR // STEP  # readings, if they are the same values
LEAST_IMPROVEMENT = 5  # times less difference with the shift than without


class ClockShift(Struct, frozen=True):
    """From `start` to `end` by its own clock, a record agrees with the known one once `seconds` are added to it."""

    start: int
    end: int
    seconds: int


def clock_shifts(readings: Series, known: Series) -> list[ClockShift]:
    """The stretches of `readings` that clash with `known` as they are, and match it at another time. In order."""
    if not len(known) or not len(readings):
        return []
    near = readings.between(int(known.time[0]) - LARGEST_SHIFT, int(known.time[-1]) + LARGEST_SHIFT).every(STEP)
    unshifted = abs(near.value - _values_at(known, near.time))
    if (unshifted > CLASH_MG_DL).sum() < LEAST_CLASHES:
        return []
    candidates = [each for shift in SHIFTS.tolist() for each in _matches(near, known, shift, unshifted)]
    found: list[ClockShift] = []
    for _, candidate in sorted(candidates, key=lambda pair: -pair[0]):
        if all(candidate.end <= other.start or other.end <= candidate.start for other in found):
            found.append(candidate)
    return sorted(found, key=lambda shift: shift.start)


def on_known_clock(events: Sequence[Event], known: Series) -> tuple[list[Event], list[ClockShift]]:
    """The events in order, with those of each shifted stretch moved onto the clock of the known sensor readings.

    In and beside such a stretch, a sensor reading is left out where there are known ones.
    """
    sensor = [event for event in events if event.kind is Kind.GLUCOSE]
    shifts = clock_shifts(Series.of([each.time for each in sensor], [each.value for each in sensor]), known)
    if not shifts:
        return in_order(events), []
    time = np.array([event.time for event in events])
    moved, doubtful = time.copy(), np.zeros(len(time), dtype=bool)
    for shift in shifts:
        moved[(time >= shift.start) & (time < shift.end)] += shift.seconds
        margin = abs(shift.seconds) + WINDOW
        doubtful |= (time >= shift.start - margin) & (time < shift.end + margin)
    covered = doubtful & ~np.isnan(_values_at(known, moved))
    kept = (
        Event(at, event.kind, event.value)
        for event, at, is_covered in zip(events, moved.tolist(), covered.tolist(), strict=True)
        if not (is_covered and event.kind is Kind.GLUCOSE)
    )
    return in_order(kept), shifts


def _values_at(known: Series, moments: Ints) -> Floats:
    """Interpolated, and NaN in a gap or over a minute beyond either end."""
    after = known.time.searchsorted(moments).clip(max=len(known) - 1)
    ahead, behind = known.time[after] - moments, moments - known.time[(after - 1).clip(0)]
    between = (ahead >= 0) & (behind >= 0) & (ahead + behind <= FRESH_FOR)
    seen = between | (np.minimum(abs(ahead), abs(behind)) <= MINUTE)
    return np.where(seen, np.interp(moments, known.time, known.value), np.nan)


def _matches(readings: Series, known: Series, shift: int, unshifted: Floats) -> list[tuple[float, ClockShift]]:
    """Each run of windows that this shift explains, with how much difference it takes away."""
    shifted = abs(readings.value - _values_at(known, readings.time + shift))
    compared = ~np.isnan(shifted)
    time, shifted, unshifted = readings.time[compared], shifted[compared], unshifted[compared]
    window = np.unique(time // WINDOW, return_inverse=True)[1]
    mean = np.bincount(window, shifted) / np.bincount(window)
    worsened = np.bincount(window, np.nan_to_num(shifted - unshifted)) / np.bincount(window) > AGREES_WITHIN_MG_DL / 4
    fits = ((mean <= AGREES_WITHIN_MG_DL) & ~worsened)[window]
    edges = np.flatnonzero(np.diff(fits, prepend=False, append=False)).reshape(-1, 2)
    found = []
    for first, stop in edges[edges[:, 1] - edges[:, 0] >= LEAST_COPIES].tolist():
        before, after = unshifted[first:stop], shifted[first:stop]
        if len(after) < LEAST_COMPARED and after.mean() > COPY_WITHIN_MG_DL:
            continue
        if (before > CLASH_MG_DL).sum() >= LEAST_CLASHES and np.nanmean(before) >= LEAST_IMPROVEMENT * after.mean():
            stretch = ClockShift(int(time[first]) // STEP * STEP, (int(time[stop - 1]) // STEP + 1) * STEP, shift)
            found.append((float((np.nanmean(before) - after.mean()) * len(after)), stretch))
    return found
