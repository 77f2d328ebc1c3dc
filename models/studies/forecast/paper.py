"""The inputs of Georga et al. at their full resolution, and the Clarke error grid."""

import numpy as np

from core.analysis.physiology import lehmann_course, plasma_insulin_course
from core.arrays import Bools, Floats, Ints
from core.clock import DAY, HOUR, MINUTE, wall
from core.events import Kind
from core.history import History

LAST_HALF_HOUR = np.arange(0, 31, 5) * MINUTE
APPEARED_SINCE = np.arange(0, 101, 10) * MINUTE
SPENT_SINCE = np.arange(10, 191, 10) * MINUTE
PAPER_COLUMNS_OF_CASE = {1: 7, 2: 32, 3: 51}
ZONES = "ABCDE"


def case_of(history: History) -> int:
    """The paper's input case: 1 is glucose, 2 adds meals and insulin, 3 adds activity."""
    if len(history[Kind.STEPS]) or len(history[Kind.CALORIES]):
        return 3
    logged = (Kind.CARBS, Kind.BOLUS, Kind.LONG_INSULIN, Kind.BASAL_RATE)
    return 2 if any(len(history[kind]) for kind in logged) else 1


def inputs(history: History, moments: Ints, horizon: int) -> Floats:
    """gl (7), then Ip (7), Ra (7), SRa (10) and h, then SEE (19). Ip, Ra and SRa end at the horizon."""
    _, appeared = lehmann_course(history, moments, horizon - APPEARED_SINCE)
    spent = history[Kind.CALORIES].window(moments, int(SPENT_SINCE[-1]))
    return np.column_stack(
        (
            history.glucose.trace(moments, LAST_HALF_HOUR),
            plasma_insulin_course(history, moments, horizon - LAST_HALF_HOUR),
            lehmann_course(history, moments, horizon - LAST_HALF_HOUR)[0],
            appeared[:, :-1] - appeared[:, -1:],
            wall(moments, history.zone) % DAY // HOUR + 1,
            *(spent.total(spent.value * (spent.age >= since - 10 * MINUTE)) for since in SPENT_SINCE),
        )
    )


def clarke_zones(measured: Floats, predicted: Floats) -> Ints:
    """Each pair's zone, as an index into ZONES. The first that matches counts."""
    lower, higher = np.minimum(measured, predicted), np.maximum(measured, predicted)
    matches = {
        "A": (np.abs(predicted - measured) <= 0.2 * measured) | (higher <= 70),
        "E": (higher >= 180) & (lower <= 70),
        "C": (_within(measured, 70, 290) & (predicted >= measured + 110))
        | (_within(measured, 130, 180) & (predicted <= 1.4 * measured - 182)),
        "D": _within(predicted, 70, 180) & ((measured >= 240) | (measured <= 70)),
    }
    return np.select(list(matches.values()), [ZONES.index(zone) for zone in matches], ZONES.index("B"))


def _within(values: Floats, least: float, most: float) -> Bools:
    return (values >= least) & (values <= most)
