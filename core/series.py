"""One kind of event over time, and the ways to look back at it from a moment.

No method reads past the moment it is given, and the answer for one moment does not depend on the other
moments asked for, down to the last bit. Features built from these inherit both properties.
"""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from core.arrays import Floats, Ints
from core.clock import MINUTE

FRESH_FOR = 20 * MINUTE  # an older reading no longer tells glucose now, and raises no alert
LONGEST_BRIDGED_GAP = 46 * MINUTE  # two missed readings of a 15-minute sensor


class Window(Struct, frozen=True, eq=False):
    """The events that lie shortly before each of some moments, flattened: one entry per moment and event."""

    moments: int
    row: Ints  # which moment
    age: Ints  # seconds from the event to that moment
    value: Floats

    def total(self, weights: Floats) -> Floats:
        """The sum, for each moment, of one weight per entry."""
        return np.bincount(self.row, weights, minlength=self.moments).astype(np.float64, copy=False)

    def count(self) -> Ints:
        return np.bincount(self.row, minlength=self.moments)

    def mean(self) -> Floats:
        count = self.count()
        return self.total(self.value) / np.where(count, count, np.nan)

    def lowest(self) -> Floats:
        return self._extreme(np.fmin)

    def highest(self) -> Floats:
        return self._extreme(np.fmax)

    def _extreme(self, pick: np.ufunc) -> Floats:
        found = np.full(self.moments, np.nan)
        if self.moments == 1:  # a live reading
            pick.at(found, self.row, self.value)
        else:
            starts = np.flatnonzero(np.diff(self.row, prepend=-1))  # of each run of entries of one moment
            pick.at(found, self.row[starts], pick.reduceat(self.value, starts))
        return found


class Series(Struct, frozen=True, eq=False, gc=False):
    """Instants in rising order with their values. A missing amount is NaN."""

    time: Ints
    value: Floats

    @classmethod
    def of(cls, times: Sequence[int] | Ints, values: Sequence[float | None] | Floats) -> "Series":
        """From any order. Ties are ordered by value, so that the result does not depend on how they came."""
        time, value = np.array(times, dtype=np.int64), np.array(values, dtype=np.float64)
        if len(time) > 1 and (time[1:] <= time[:-1]).any():
            order = np.lexsort((np.nan_to_num(value, nan=-1), time))
            return cls(time[order], value[order])
        return cls(time, value)

    def __len__(self) -> int:
        return len(self.time)

    def between(self, start: int, end: int) -> "Series":
        """From `start` up to, but not including, `end`."""
        first, last = self.time.searchsorted(start), self.time.searchsorted(end)
        return Series(self.time[first:last], self.value[first:last])

    def every(self, seconds: int) -> "Series":
        """The first event of each slot of that length, so that a fast sensor weighs no more than a slow one."""
        slot = self.time // seconds
        first = np.empty(len(slot), dtype=bool)
        first[:1], first[1:] = True, slot[1:] != slot[:-1]
        return Series(self.time[first], self.value[first])

    def latest(self, moments: Ints) -> Ints:
        """The index of the last event at or before each moment, or -1."""
        return self.time.searchsorted(moments, side="right") - 1

    def held(self, moments: Ints, within: int) -> Floats:
        """The last value at or before each moment, or NaN if it is more than `within` seconds old."""
        if not len(self):
            return np.full(moments.shape, np.nan)
        index = self.latest(moments)
        return np.where((index >= 0) & (moments - self.time[index] <= within), self.value[index], np.nan)

    def trace(self, moments: Ints, lags: Ints) -> Floats:
        """The value `lags` seconds before each moment, a row per moment, interpolated. NaN inside a long gap."""
        if not len(self):
            return np.full((len(moments), len(lags)), np.nan)
        wanted = moments[:, None] - lags
        found = self.latest(wanted)
        left = np.maximum(found, 0)
        right = np.minimum(left + 1, np.maximum(self.latest(moments), 0)[:, None])
        since, gap = wanted - self.time[left], self.time[right] - self.time[left]
        value = self.value[left] + (self.value[right] - self.value[left]) * (since / np.maximum(gap, 1))
        bridged = (since == 0) | (np.maximum(gap, since) <= LONGEST_BRIDGED_GAP)
        return np.where((found >= 0) & bridged, value, np.nan)

    def window(self, moments: Ints, span: int | Ints) -> Window:
        """The events less than `span` seconds before each moment, the moment itself included."""
        if len(moments) == 1 and isinstance(span, int):  # a live reading: the same answer from plain slices
            now = moments.item()
            first, last = self.time.searchsorted((now - span, now), side="right").tolist()
            return Window(
                1, np.zeros(last - first, dtype=np.int64), now - self.time[first:last], self.value[first:last]
            )
        start = self.time.searchsorted(moments - span, side="right")
        count = self.time.searchsorted(moments, side="right") - start
        row = np.arange(len(moments)).repeat(count)
        index = np.arange(len(row)) + (start + count - count.cumsum())[row]
        return Window(len(moments), row, moments[row] - self.time[index], self.value[index])

    def extended(self, times: Sequence[int], values: Sequence[float | None]) -> "Series":
        """With more events, in any order."""
        count = len(self.time)
        if len(times) != 1 or not count or times[0] <= self.time.item(-1):
            return self.joined(Series.of(times, values))
        time, value = np.empty(count + 1, dtype=np.int64), np.empty(count + 1)  # a live reading
        time[:count], value[:count] = self.time, self.value
        time[count], value[count] = times[0], values[0]
        return Series(time, value)

    def joined(self, other: "Series") -> "Series":
        time, value = np.concatenate((self.time, other.time)), np.concatenate((self.value, other.value))
        if len(self) and len(other) and other.time[0] <= self.time[-1]:
            return Series.of(time, value)
        return Series(time, value)


EMPTY = Series(np.empty(0, dtype=np.int64), np.empty(0))
