"""Features at bedtime: the evening, the last day, and the same hours of earlier nights. None reads the log."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from core.analysis.risk import QUARTER
from core.arrays import Floats, Ints
from core.clock import DAY, HOUR, MINUTE, wall
from core.history import HABIT_DAYS, History
from core.series import FRESH_FOR, Series
from core.units import LOW_MG_DL
from models.common.outcomes import NIGHT, following, is_observed, night_outcomes, share

COMMON_BEDTIME = 23 * HOUR
GLUCOSE_KNOT_MG_DL = 120  # below this, each mg/dL matters more
TREND_LAGS = np.array([0, 15, 60, 5, 120]) * MINUTE
HALF_NEAR_LOW_MG_DL = 78
TANH_WIDTH_MG_DL = 12
NIGHTS_AGO = np.arange(1, HABIT_DAYS + 1) * DAY

# A patient's first nights are pooled with a prior of a few ordinary nights, so that one bad night is no habit.
PRIOR_NIGHTS = 4
ORDINARY_RATES = np.array([0.12, 0.33, 0.5])  # of NIGHT_OUTCOMES
ORDINARY_NIGHT = np.array([0.2, np.log(145), np.log(105), 0.55])  # dipped, log mean, log lowest, log highest to lowest


class Column(IntEnum):
    GLUCOSE = 0
    NEAR_LOW = 1
    CHANGE_15_MIN = 2
    CHANGE_60_MIN = 3
    MEAN_3_H = 4
    HIGHEST_6_H = 5
    MEAN_24_H = 6
    LOWEST_24_H = 7
    TIME_LOW_24_H = 8
    TIME_LOW_3_WEEKS = 9
    HOUR = 10
    LOW_NIGHTS = 11
    HIGH_NIGHTS = 12
    OFF_TARGET_NIGHTS = 13
    DIPPED_NIGHTS = 14
    NIGHT_MEAN = 15
    NIGHT_LOWEST = 16
    NIGHT_SWING = 17
    CHANGE_5_MIN = 18
    CHANGE_2_H = 19
    LOWEST_1_H = 20
    LOWEST_3_H = 21
    HIGHEST_3_H = 22
    MEAN_3_DAYS = 23
    NEAR_LOW_3_DAYS = 24


@dataclass(frozen=True)
class EarlierNights:
    """The seven hours from the same time on each of the last three weeks' days: moments × nights × figures."""

    outcomes: Floats  # NaN as in `night_outcomes`
    shape: Floats  # as in ORDINARY_NIGHT; NaN if the night was not seen

    @classmethod
    def before(cls, quarterly: Series, moments: Ints) -> "EarlierNights":
        starts = (moments[:, None] - NIGHTS_AGO).ravel()
        night = following(quarterly, starts, NIGHT)
        lowest = night.lowest()
        shape: Floats = np.column_stack(
            (lowest < LOW_MG_DL, np.log((night.mean(), lowest, night.highest() / lowest)).T)
        )
        shape[~is_observed(night, NIGHT)] = np.nan
        by_moment = (len(moments), HABIT_DAYS)
        return cls(
            night_outcomes(quarterly, starts).reshape(*by_moment, len(ORDINARY_RATES)),
            shape.reshape(*by_moment, len(ORDINARY_NIGHT)),
        )


@dataclass(frozen=True)
class Evening:
    """A row per moment, in the patient's own units. What is not known is NaN."""

    recent_mg_dl: Floats  # a column for each of TREND_LAGS
    mean_3_h: Floats
    highest_6_h: Floats
    mean_24_h: Floats
    lowest_24_h: Floats
    time_low_24_h: Floats
    time_low_3_weeks: Floats
    lowest_1_h: Floats
    lowest_3_h: Floats
    highest_3_h: Floats
    mean_3_days: Floats
    near_low_3_days: Floats  # like the share of low readings, with a near miss counting in part
    hours_late: Floats  # after COMMON_BEDTIME
    nights: EarlierNights

    @classmethod
    def at(cls, history: History, moments: Ints) -> "Evening":
        glucose = history.glucose
        quarterly = glucose.every(QUARTER)
        day, weeks = quarterly.window(moments, DAY), quarterly.window(moments, HABIT_DAYS * DAY)
        evening, days = glucose.window(moments, 3 * HOUR), quarterly.window(moments, 3 * DAY)
        nearness = 0.5 - 0.5 * np.tanh((days.value - HALF_NEAR_LOW_MG_DL) / TANH_WIDTH_MG_DL)
        fresh = ~np.isnan(glucose.held(moments, FRESH_FOR))
        recent = np.full((len(moments), len(TREND_LAGS)), np.nan)
        recent[fresh] = glucose.trace(glucose.time[glucose.latest(moments[fresh])], TREND_LAGS)
        return cls(
            recent_mg_dl=recent,
            mean_3_h=quarterly.window(moments, 3 * HOUR).mean(),
            highest_6_h=quarterly.window(moments, 6 * HOUR).highest(),
            mean_24_h=day.mean(),
            lowest_24_h=day.lowest(),
            time_low_24_h=np.where(day.count(), share(day, day.value < LOW_MG_DL), np.nan),
            time_low_3_weeks=np.where(weeks.count(), share(weeks, weeks.value < LOW_MG_DL), np.nan),
            lowest_1_h=glucose.window(moments, HOUR).lowest(),
            lowest_3_h=evening.lowest(),
            highest_3_h=evening.highest(),
            mean_3_days=days.mean(),
            near_low_3_days=days.total(nearness) / np.where(days.count(), days.count(), np.nan),
            hours_late=((wall(moments, history.zone) - COMMON_BEDTIME + DAY // 2) % DAY - DAY // 2) / HOUR,
            nights=EarlierNights.before(quarterly, moments),
        )

    def usual(self) -> Floats:
        """How often each of NIGHT_OUTCOMES has happened to this patient of late."""
        return _pooled(self.nights.outcomes, ORDINARY_RATES)

    def rows(self) -> Floats:
        """In the order of Column, on scales where a step means about the same everywhere."""
        recent = np.log(self.recent_mg_dl)
        return np.column_stack(
            (
                recent[:, 0],
                np.minimum(recent[:, 0], np.log(GLUCOSE_KNOT_MG_DL)),
                recent[:, :1] - recent[:, 1:3],
                np.log((self.mean_3_h, self.highest_6_h, self.mean_24_h, self.lowest_24_h)).T,
                np.sqrt((self.time_low_24_h, self.time_low_3_weeks)).T,
                self.hours_late,
                self.usual(),
                _pooled(self.nights.shape, ORDINARY_NIGHT),
                recent[:, :1] - recent[:, 3:],
                np.log((self.lowest_1_h, self.lowest_3_h, self.highest_3_h, self.mean_3_days)).T,
                np.sqrt(self.near_low_3_days),
            )
        )


def _pooled(nights: Floats, ordinary: Floats) -> Floats:
    seen = (~np.isnan(nights)).sum(axis=1)
    return np.asarray((np.nansum(nights, axis=1) + PRIOR_NIGHTS * ordinary) / (seen + PRIOR_NIGHTS))
