"""Several patients' recent events on one time axis, so that one array operation serves them all.

A live reading costs mostly NumPy's overhead on tiny arrays. Here each patient's times are moved, by whole days, to a
stretch of their own. Between two stretches lies a gap that no feature bridges or looks across, so every function of a
`History` gives each patient the very numbers that it gives them alone.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from core.arrays import Ints
from core.clock import DAY, HOUR, UTC_ZONE, wall_at
from core.events import Kind
from core.history import History
from core.series import Series

T = TypeVar("T")

LOOKS_BACK = DAY + HOUR  # a feature may read no further, other than through `daily_at`
LONGEST_RUN = DAY  # from a patient's first moment to their last
STRETCH = 6 * DAY
WORTH_CUTTING = 300  # events; a shorter series is quicker to copy whole


@dataclass(frozen=True, eq=False, kw_only=True)
class StackedHistory(History):
    """Ask it only about `moments`, or some of them. `owners` has the index of the patient for each."""

    moments: Ints
    owners: Ints
    _parts: Sequence[History] = field(repr=False)
    _wall: Ints = field(repr=False)

    def wall(self, moments: Ints) -> Ints:
        return self._wall[self.moments.searchsorted(moments)]

    def daily_at(self, summarise: Callable[[History, int], T], moments: Ints) -> tuple[list[T], Ints]:
        rows = self.moments.searchsorted(moments)
        owners, days = self.owners[rows].tolist(), (self._wall[rows] // DAY).tolist()
        summaries = [self._parts[owner].daily(summarise, day) for owner, day in zip(owners, days, strict=True)]
        return summaries, np.arange(len(rows))


def stack(histories: Sequence[History], moments: Sequence[Sequence[int]], kinds: Collection[Kind]) -> StackedHistory:
    """The events of those kinds. Each patient has at least one moment, and theirs rise within LONGEST_RUN."""
    first, last = np.array([(own[0], own[-1]) for own in moments]).T
    shifts = (np.arange(len(histories)) + 1) * STRETCH - first // DAY * DAY
    owners = np.arange(len(histories)).repeat([len(own) for own in moments])
    wall = [wall_at(moment, each.zone) for each, own in zip(histories, moments, strict=True) for moment in own]
    return StackedHistory(
        UTC_ZONE,
        {kind: _stacked([each[kind] for each in histories], first - LOOKS_BACK, last, shifts) for kind in kinds},
        moments=np.array([moment for own in moments for moment in own]) + shifts[owners],
        owners=owners,
        _parts=histories,
        _wall=np.array(wall),
    )


def _stacked(parts: Sequence[Series], starts: Ints, last: Ints, shifts: Ints) -> Series:
    times, values = [part.time for part in parts], [part.value for part in parts]
    for index in [index for index, time in enumerate(times) if len(time) > WORTH_CUTTING]:
        first = times[index].searchsorted(starts[index])
        times[index], values[index] = times[index][first:], values[index][first:]
    counts, time = list(map(len, times)), np.concatenate(times)
    kept = (time >= starts.repeat(counts)) & (time <= last.repeat(counts))
    return Series((time + shifts.repeat(counts))[kept], np.concatenate(values)[kept])
