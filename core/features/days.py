"""Features that summarise earlier days. Call `previous_day` and `habits` through `History.daily`."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.analysis.blocks import Statistics, main_meal_times
from core.analysis.mage import mage
from core.analysis.on_board import ABSORBED_WITHIN
from core.analysis.risk import CHECK_IN_BEFORE_MEAL, LEAST_OBSERVED_SHARE, OUTLOOK, QUARTER, Risk
from core.arrays import Bools, Floats, Ints
from core.clock import DAY, midnight, wall
from core.events import Kind
from core.features.names import Feature
from core.history import HABIT_DAYS, History

QUARTERS_A_DAY = DAY // QUARTER
LEAST_READINGS_A_DAY = QUARTERS_A_DAY // 4
# The paper counts an entry without an amount as one portion or one unit.
WITHOUT_AMOUNT = {Kind.CARBS: 10.0, Kind.BOLUS: 1.0}

USUAL_RATE = {
    Risk.LOW: Feature.USUAL_LOW,
    Risk.HIGH: Feature.USUAL_HIGH,
    Risk.SEVERE_HIGH: Feature.USUAL_SEVERE_HIGH,
}
LEAST_HABIT_DAYS = 2
HALF_LIFE_DAYS = 6  # habits drift, so recent days count most
NEARBY_QUARTERS = 4  # "this time of day" is an hour either way
ALL_DAY_WEIGHT_DAYS = 5  # three weeks say little about one hour, so the whole day's figure counts as this many more
SAME_MEAL_QUARTERS = 6
OTHER_MEAL_WEIGHT = 0.3
ANY_TIME_WEIGHT_MEALS = 2

_BY_DAY = 0.5 ** (np.arange(HABIT_DAYS)[::-1] / HALF_LIFE_DAYS)
_RECENCY = (_BY_DAY / _BY_DAY.mean()).repeat(QUARTERS_A_DAY)
_AROUND = (np.arange(QUARTERS_A_DAY)[:, None] + np.arange(-NEARBY_QUARTERS, NEARBY_QUARTERS + 1)) % QUARTERS_A_DAY
_QUARTERS_APART = (np.arange(QUARTERS_A_DAY) + QUARTERS_A_DAY // 2) % QUARTERS_A_DAY - QUARTERS_A_DAY // 2
_MEAL_WEIGHT = OTHER_MEAL_WEIGHT + np.exp(-0.5 * (_QUARTERS_APART / SAME_MEAL_QUARTERS) ** 2)


def previous_day(history: History, day: int) -> dict[Feature, float]:
    """The previous day's statistics. Those of glucose are NaN if readings cover under a quarter of the day."""
    yesterday = history.between(midnight(day - 1, history.zone), midnight(day, history.zone))
    mg_dl = yesterday.glucose.every(QUARTER).value
    observed = Statistics.of(mg_dl) if len(mg_dl) >= LEAST_READINGS_A_DAY else None
    return {
        Feature.DAY_MEAN: observed.mean if observed else np.nan,
        Feature.DAY_SD: observed.sd if observed else np.nan,
        Feature.DAY_HIGHEST: observed.highest if observed else np.nan,
        Feature.DAY_LOWEST: observed.lowest if observed else np.nan,
        Feature.DAY_MAGE: mage(mg_dl) if observed else np.nan,
        Feature.DAY_CARBS: float(amounts(yesterday[Kind.CARBS].value, Kind.CARBS).sum()),
        Feature.DAY_INSULIN: float(amounts(yesterday[Kind.BOLUS].value, Kind.BOLUS).sum()),
    }


def amounts(logged: Floats, kind: Kind) -> Floats:
    """The logged amounts, with WITHOUT_AMOUNT in place of the missing ones."""
    return np.where(np.isnan(logged), WITHOUT_AMOUNT[kind], logged)


def habits(history: History, day: int) -> dict[Feature, Floats]:
    """What usually follows each quarter hour of the day. A rate leaves out the times already beyond its limit."""
    first_day, steps = day - HABIT_DAYS, OUTLOOK // QUARTER
    glucose = history.glucose.between(midnight(first_day, history.zone), midnight(day, history.zone)).every(QUARTER)
    grid = np.full(HABIT_DAYS * QUARTERS_A_DAY + steps, np.nan)
    grid[wall(glucose.time, history.zone) // QUARTER - first_day * QUARTERS_A_DAY] = glucose.value
    now, ahead = grid[:-steps], sliding_window_view(grid[1:], len(grid) - steps)
    lowest, highest = np.fmin.reduce(ahead), np.fmax.reduce(ahead)
    observed = ~np.isnan(now) & ((~np.isnan(ahead)).sum(axis=0) >= LEAST_OBSERVED_SHARE * steps)
    if observed.sum() < LEAST_HABIT_DAYS * QUARTERS_A_DAY * LEAST_OBSERVED_SHARE:
        observed[:] = False
    # A meal that is still active at midnight is no habit yet: today's log acts only through physiology.
    meals = main_meal_times(history.between(0, midnight(day, history.zone) - ABSORBED_WITHIN))
    check_ins = wall(meals - CHECK_IN_BEFORE_MEAL, history.zone) // QUARTER - first_day * QUARTERS_A_DAY
    check_ins = check_ins[check_ins >= 0]
    rates = {
        feature: _mean_by_time_of_day(
            np.where(risk.beyond(lowest if risk is Risk.LOW else highest), 100.0, 0), observed & ~risk.beyond(now)
        )
        for risk, feature in USUAL_RATE.items()
    }
    return rates | {
        Feature.USUAL_PEAK: _mean_after_meals(
            highest, check_ins[observed[check_ins]], _mean_by_time_of_day(highest, observed)
        ),
        Feature.USUAL_RISE: _mean_by_time_of_day(np.fmax(highest - now, 0), observed),
        Feature.USUAL_FALL: _mean_by_time_of_day(np.fmax(now - lowest, 0), observed),
    }


def _mean_by_time_of_day(values: Floats, counted: Bools) -> Floats:
    if not counted.any():
        return np.full(QUARTERS_A_DAY, np.nan, dtype=np.float32)
    weight = counted * _RECENCY
    weighted = weight * np.where(counted, values, 0)
    all_day = weighted.sum() / weight.sum()
    usual = (_pool_nearby_quarters(weighted) + ALL_DAY_WEIGHT_DAYS * all_day) / (
        _pool_nearby_quarters(weight) + ALL_DAY_WEIGHT_DAYS
    )
    return np.asarray(usual.round(), dtype=np.float32)


def _mean_after_meals(values: Floats, check_ins: Ints, at_any_time: Floats) -> Floats:
    """A mean over the meals, drawn towards the figure for that time of day, which stands alone if none is logged."""
    weight = _MEAL_WEIGHT[np.arange(QUARTERS_A_DAY)[:, None] - check_ins % QUARTERS_A_DAY]
    total = (weight * values[check_ins]).sum(axis=1) + ANY_TIME_WEIGHT_MEALS * at_any_time
    return np.asarray((total / (weight.sum(axis=1) + ANY_TIME_WEIGHT_MEALS)).round(), dtype=np.float32)


def _pool_nearby_quarters(values: Floats) -> Floats:
    """Summed over the days, and averaged over the quarters around each one."""
    by_quarter = values.reshape(HABIT_DAYS, QUARTERS_A_DAY).sum(axis=0)
    averaged: Floats = by_quarter[_AROUND].sum(axis=1) / _AROUND.shape[1]
    return averaged
