"""Tells a sensor's readings from those taken by hand, by how far apart they are."""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import pairwise

from core.clock import DAY, MINUTE

_LONGEST_SENSOR_STEP = 31 * MINUTE  # sensors report every 1 to 15 minutes, and some exports thin them out
_LEAST_RUN = 12  # more readings in a row than anyone takes by hand
_LEAST_SHARE_OF_SHORT_STEPS = 0.6  # testing twice each time gives just over half


def taken_by_hand(times: Iterable[int]) -> set[int]:
    """Those of the times that are not a sensor's. A record may have years of a meter, and then a sensor."""
    ordered = sorted(set(times))
    runs = [ordered[:1]]
    for before, time in pairwise(ordered):
        if time - before > _LONGEST_SENSOR_STEP:
            runs.append([])
        runs[-1].append(time)
    if of_sensor := [time for run in runs if len(run) >= _LEAST_RUN for time in run]:
        return {time for time in ordered if not has_time_near(of_sensor, time, DAY)}
    short_steps = len(ordered) - len(runs)
    return set() if short_steps >= _LEAST_SHARE_OF_SHORT_STEPS * (len(ordered) - 1) else set(ordered)


def has_time_near(ordered: list[int], time: int, within: int) -> bool:
    index = bisect_left(ordered, time - within)
    return index < len(ordered) and ordered[index] <= time + within
