"""Up to what time a worker may run each partition's timers.

A timer that ran ahead of a backlog would call a patient silent whose readings are only waiting. A timer that
waited for ever would leave a patient unwatched and untold. This holds the rule between the two, without any I/O.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from core.clock import MINUTE

BROKER_DOWN_AFTER = 10  # seconds without an answer
STALLED_AFTER = 2 * MINUTE  # well beyond the time that a rebalance takes


class Offsets(NamedTuple):
    applied: int
    end: int


@dataclass
class _Partition:
    applied: int
    moved_at: float
    mark: tuple[int, int] | None = None  # an end offset, and the time at which it was the end
    complete_until: int | None = None  # all that was produced before this time is applied


class Watermarks:
    """`now` is the service's clock, and `moment` a monotonic one."""

    def __init__(self, moment: float) -> None:
        self._partitions: dict[int, _Partition] = {}
        self._heard_at = self._in_group_at = moment

    def note(self, offsets: Mapping[int, Offsets], now: int, moment: float) -> None:
        """`now` was read before the broker was asked."""
        self._heard_at = moment
        for number, (applied, end) in offsets.items():
            partition = self._partitions.setdefault(number, _Partition(applied, moment))
            if applied != partition.applied or applied >= end:
                partition.applied, partition.moved_at = applied, moment
            # Under steady load a partition is never empty, but it does pass what was its end a little earlier.
            if applied >= end:
                partition.complete_until, partition.mark = now, None
            elif partition.mark is None:
                partition.mark = end, now
            elif applied >= partition.mark[0]:
                partition.complete_until, partition.mark = partition.mark[1], (end, now)

    def is_cut_off(self, owned: Collection[int] | None, moment: float) -> bool:
        """Whether readings cannot reach this worker, nor perhaps any other. Then it runs everyone's timers."""
        if owned is not None:
            self._in_group_at = moment
        return moment - self._heard_at > BROKER_DOWN_AFTER or moment - self._in_group_at > STALLED_AFTER

    def until(self, owned: Collection[int], now: int, moment: float) -> dict[int, int]:
        """By partition. One whose backlog has stopped moving is in effect without a worker, so any may act for it."""
        horizons = {}
        for number, partition in self._partitions.items():
            if moment - partition.moved_at > STALLED_AFTER:
                horizons[number] = now
            elif number in owned and partition.complete_until is not None:
                horizons[number] = partition.complete_until
        return horizons

    @property
    def partition_count(self) -> int:
        return len(self._partitions)
