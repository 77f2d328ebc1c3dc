"""The chance of a low within 24 hours and the facts behind it, as plain values to store and to word."""

from enum import StrEnum

import numpy as np
from msgspec import Struct

from core.arrays import Floats
from models.blend import Blend, is_elevated
from models.day.features import COLUMNS, SLOTS, Log

MOST_REASONS = 3


class Factor(StrEnum):
    LATEST = "latest"  # mg/dL
    TODAY = "today"  # the lowest and the highest of 24 hours
    WEEK = "week"  # the lowest and the highest of the six days before those
    LOW_DAYS = "low_days"  # days with a low, and days with a test
    HABIT_MEAN = "habit_mean"  # mg/dL
    HABIT_SWING = "habit_swing"  # the lowest and the highest of three weeks
    LAST_VALUES = "last_values"  # the lowest and the highest of the last three
    TESTS = "tests"  # in a week
    WEEKEND = "weekend"  # 1 or 0


_NAMES = {
    Factor.LATEST: ["latest"],
    Factor.LAST_VALUES: ["last_lowest", "last_highest", "last_mean"],
    Factor.TODAY: ["lowest_0", "highest_0", "mean_0", "near_low_today", "swing_today"],
    Factor.WEEK: [f"{of}_{slot}" for of in ("lowest", "highest", "mean") for slot in range(1, SLOTS)],
    Factor.LOW_DAYS: ["low_days", "near_low_of_late", "tests_in_3_weeks"],
    Factor.HABIT_MEAN: ["habit_mean"],
    Factor.HABIT_SWING: ["habit_swing"],
    Factor.TESTS: ["tests_in_week", "tests_a_day", "last_minutes"],
    Factor.WEEKEND: ["weekend"],
}
GROUPS = {factor: [list(COLUMNS).index(name) for name in names] for factor, names in _NAMES.items()}


class Reason(Struct, frozen=True):
    factor: Factor
    values: tuple[float, ...]


class Outlook(Struct, frozen=True):
    """The reasons, strongest first, raise the chance if `elevated`, and else keep it down."""

    probability: float
    usual: float
    elevated: bool
    reasons: tuple[Reason, ...]


def explain(blend: Blend, log: Log, probability: float, row: int) -> Outlook:
    facts, usual = _facts(log, row), float(log.usual()[row])
    elevated = is_elevated(probability, usual)
    factors = blend.drivers(log.rows()[row], 0, {factor: GROUPS[factor] for factor in facts}, upward=elevated)
    reasons = tuple(Reason(factor, facts[factor]) for factor in factors[:MOST_REASONS])
    return Outlook(probability, usual, elevated, reasons)


def _facts(log: Log, row: int) -> dict[Factor, tuple[float, ...]]:
    """All that the patient could check against the meter."""

    def extremes(lowest: Floats, highest: Floats) -> tuple[float, ...]:
        least, most = np.fmin.reduce(lowest, initial=np.nan), np.fmax.reduce(highest, initial=np.nan)
        return (least, most) if least < most else (np.nan,)

    last, lowest, highest = log.last.value[log.last.row == row], log.lowest[row], log.highest[row]
    if not len(last):
        return {}
    figures = {
        Factor.LATEST: (log.latest()[row],),
        Factor.TESTS: (log.tests_in_week()[row],),
        Factor.LAST_VALUES: extremes(last, last),
        Factor.TODAY: extremes(lowest[:1], highest[:1]),
        Factor.WEEK: extremes(lowest[1:SLOTS], highest[1:SLOTS]),
        Factor.LOW_DAYS: (log.days_low()[row], log.days_tested()[row]),
        Factor.HABIT_MEAN: (log.readings.mean()[row],),
        Factor.HABIT_SWING: extremes(lowest, highest),
        Factor.WEEKEND: (log.weekend[row],),
    }
    return {factor: tuple(map(float, values)) for factor, values in figures.items() if not np.isnan(values).any()}
