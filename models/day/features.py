"""Features of a meter's log: the case study's last three values and seven daily slots, and three weeks' habits."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.clock import DAY, MINUTE, WEEK, wall
from core.events import Kind
from core.history import HABIT_DAYS, History
from core.series import Window
from models.common.outcomes import METER_LOW_MG_DL

LAST_VALUES = 3
DAILY_SLOTS = 7
FIRST_SATURDAY = 2  # day 0 of the epoch was a Thursday

# A patient's first days are pooled with a prior of a few ordinary days, so that one low is not taken for a habit.
PRIOR_DAYS = 3
ORDINARY_LOW_DAYS = 0.3
PRIOR_READINGS = 3
ORDINARY_NEARNESS = 0.13
HALF_NEAR_LOW_MG_DL = 80
LOGISTIC_WIDTH_MG_DL = 12

# Each column, and whether more of it can only raise (1) or only lower (-1) the trees' answer.
STUDY_COLUMNS = {
    "latest": -1,
    "last_lowest": -1,
    "last_highest": 1,
    "last_mean": -1,
    "last_minutes": -1,
    "tests_in_week": 1,
    **{f"lowest_{slot}": -1 for slot in range(DAILY_SLOTS)},
    **{f"highest_{slot}": 1 for slot in range(DAILY_SLOTS)},
    **{f"mean_{slot}": -1 for slot in range(DAILY_SLOTS)},
}
HABIT_COLUMNS = {
    "low_days": 1,
    "tests_in_3_weeks": -1,
    "near_low_of_late": 1,
    "near_low_today": 1,
    "habit_mean": -1,
    "habit_swing": 1,
    "swing_3_days": 1,
    "swing_today": 1,
    "tests_a_day": 1,
    "weekend": 0,
}
COLUMNS = STUDY_COLUMNS | HABIT_COLUMNS


@dataclass(frozen=True)
class MeterLog:
    """A row per moment, in mg/dL. Slot 0 is the 24 hours up to the moment; an empty slot is NaN."""

    readings: Window  # of three weeks
    last: Window  # the last three of those
    lowest: Floats  # a column per slot, for three weeks
    highest: Floats
    mean: Floats
    weekend: Bools  # most of the next 24 hours fall on a Saturday or a Sunday

    @classmethod
    def at(cls, history: History, moments: Ints) -> "MeterLog":
        readings = history[Kind.FINGERSTICK].window(moments, HABIT_DAYS * DAY)
        slot = readings.row * HABIT_DAYS + readings.age // DAY
        slots = Window(len(moments) * HABIT_DAYS, slot, readings.age, readings.value)
        lowest, highest, mean = (by.reshape(-1, HABIT_DAYS) for by in (slots.lowest(), slots.highest(), slots.mean()))
        weekend = (wall(moments + DAY // 2, history.zone) // DAY - FIRST_SATURDAY) % 7 < 2
        return cls(readings, _last(readings, LAST_VALUES), lowest, highest, mean, weekend)

    def latest(self) -> Floats:
        return _last(self.readings, 1).mean()

    def days_tested(self, days: int = HABIT_DAYS) -> Ints:
        return np.asarray((~np.isnan(self.lowest[:, :days])).sum(axis=1))

    def days_low(self) -> Ints:
        return np.asarray((self.lowest < METER_LOW_MG_DL).sum(axis=1))

    def usual(self) -> Floats:
        """How often a day has held a low of late."""
        return (self.days_low() + PRIOR_DAYS * ORDINARY_LOW_DAYS) / (self.days_tested() + PRIOR_DAYS)

    def tests_in_week(self) -> Ints:
        return _within(self.readings, WEEK).count()

    def rows(self) -> Floats:
        """In the order of COLUMNS, with glucose as its logarithm."""
        last, today = self.last, _within(self.readings, DAY)
        minutes = Window(last.moments, last.row, last.age, last.age / MINUTE).highest()
        return np.column_stack(
            (
                np.log((self.latest(), last.lowest(), last.highest(), last.mean(), 1 + minutes)).T,
                self.tests_in_week(),
                np.log(
                    np.hstack((self.lowest[:, :DAILY_SLOTS], self.highest[:, :DAILY_SLOTS], self.mean[:, :DAILY_SLOTS]))
                ),
                self.usual(),
                np.log1p(self.readings.count()),
                _near_low(self.readings),
                _near_low(today),
                np.log(self.readings.mean()),
                _log_sd(self.readings),
                _log_sd(_within(self.readings, 3 * DAY)),
                _log_sd(today),
                self.tests_in_week() / np.maximum(self.days_tested(DAILY_SLOTS), 1),
                self.weekend,
            )
        )


def _within(window: Window, span: int) -> Window:
    return _only(window, np.flatnonzero(window.age < span))


def _only(window: Window, entries: Ints) -> Window:
    return Window(window.moments, window.row[entries], window.age[entries], window.value[entries])


def _last(window: Window, count: int) -> Window:
    from_end = window.count().cumsum()[window.row] - np.arange(len(window.row))
    return _only(window, np.flatnonzero(from_end <= count))


def _near_low(window: Window) -> Floats:
    """Like the share of low readings, but a near miss counts in part, and a week's age halves a reading's weight."""
    nearness = 1 / (1 + np.exp((window.value - HALF_NEAR_LOW_MG_DL) / LOGISTIC_WIDTH_MG_DL))
    weight = np.exp2(window.age / -WEEK)
    pooled = window.total(weight * nearness) + PRIOR_READINGS * ORDINARY_NEARNESS
    return np.sqrt(pooled / (window.total(weight) + PRIOR_READINGS))


def _log_sd(window: Window) -> Floats:
    """The standard deviation of log glucose. One reading has none."""
    logs, count = np.log(window.value), np.where(window.count() > 1, window.count(), np.nan)
    return np.sqrt(window.total((logs - (window.total(logs) / count)[window.row]) ** 2) / count)
