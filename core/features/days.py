"""What earlier days say about today. Both summaries are meant for `History.daily`."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.analysis.blocks import Statistics, main_meal_times
from core.analysis.mage import mage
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


def previous_day(history: History, day: int) -> dict[Feature, float]:
    """Nothing is said of a day's glucose if under a quarter of it was seen."""
    yesterday = history.between(midnight(day - 1, history.zone), midnight(day, history.zone))
    mg_dl = yesterday.glucose.every(QUARTER).value
    seen = Statistics.of(mg_dl) if len(mg_dl) >= LEAST_READINGS_A_DAY else None
    return {
        Feature.DAY_MEAN: seen.mean if seen else np.nan,
        Feature.DAY_SD: seen.sd if seen else np.nan,
        Feature.DAY_HIGHEST: seen.highest if seen else np.nan,
        Feature.DAY_LOWEST: seen.lowest if seen else np.nan,
        Feature.DAY_MAGE: mage(mg_dl) if seen else np.nan,
        Feature.DAY_CARBS: float(amounts(yesterday[Kind.CARBS].value, Kind.CARBS).sum()),
        Feature.DAY_INSULIN: float(amounts(yesterday[Kind.BOLUS].value, Kind.BOLUS).sum()),
    }


def amounts(logged: Floats, kind: Kind) -> Floats:
    return np.where(np.isnan(logged), WITHOUT_AMOUNT[kind], logged)


def habits(history: History, day: int) -> dict[Feature, Floats]:
    """What usually follows each quarter hour of the day. A rate leaves out the times already beyond its limit."""
    first_day, steps = day - HABIT_DAYS, OUTLOOK // QUARTER
    glucose = history.glucose.between(midnight(first_day, history.zone), midnight(day, history.zone)).every(QUARTER)
    grid = np.full(HABIT_DAYS * QUARTERS_A_DAY + steps, np.nan)
    grid[wall(glucose.time, history.zone) // QUARTER - first_day * QUARTERS_A_DAY] = glucose.value
    now, ahead = grid[:-steps], sliding_window_view(grid[1:], len(grid) - steps)
    lowest, highest = np.fmin.reduce(ahead), np.fmax.reduce(ahead)
    seen = ~np.isnan(now) & ((~np.isnan(ahead)).sum(axis=0) >= LEAST_OBSERVED_SHARE * steps)
    if seen.sum() < LEAST_HABIT_DAYS * QUARTERS_A_DAY * LEAST_OBSERVED_SHARE:
        seen[:] = False
    meals = main_meal_times(history)
    check_ins = wall(meals - CHECK_IN_BEFORE_MEAL, history.zone) // QUARTER - first_day * QUARTERS_A_DAY
    check_ins = check_ins[check_ins >= 0]
    rates = {
        feature: _usual(
            np.where(risk.beyond(lowest if risk is Risk.LOW else highest), 100.0, 0), seen & ~risk.beyond(now)
        )
        for risk, feature in USUAL_RATE.items()
    }
    return rates | {
        Feature.USUAL_PEAK: _after_meals(highest, check_ins[seen[check_ins]], _usual(highest, seen)),
        Feature.USUAL_RISE: _usual(np.fmax(highest - now, 0), seen),
        Feature.USUAL_FALL: _usual(np.fmax(now - lowest, 0), seen),
    }


def _usual(values: Floats, counted: Bools) -> Floats:
    if not counted.any():
        return np.full(QUARTERS_A_DAY, np.nan, dtype=np.float32)
    by_day = 0.5 ** (np.arange(HABIT_DAYS)[::-1] / HALF_LIFE_DAYS)
    weight = counted * (by_day / by_day.mean()).repeat(QUARTERS_A_DAY)
    weighted = weight * np.where(counted, values, 0)
    all_day = weighted.sum() / weight.sum()
    usual = (_nearby(weighted) + ALL_DAY_WEIGHT_DAYS * all_day) / (_nearby(weight) + ALL_DAY_WEIGHT_DAYS)
    return np.asarray(usual.round(), dtype=np.float32)


def _after_meals(values: Floats, check_ins: Ints, at_any_time: Floats) -> Floats:
    """A mean over the meals, drawn towards the figure for that time of day, which stands alone if none is logged."""
    half_day = QUARTERS_A_DAY // 2
    apart = (np.arange(QUARTERS_A_DAY)[:, None] - check_ins + half_day) % QUARTERS_A_DAY - half_day
    weight = OTHER_MEAL_WEIGHT + np.exp(-0.5 * (apart / SAME_MEAL_QUARTERS) ** 2)
    total = (weight * values[check_ins]).sum(axis=1) + ANY_TIME_WEIGHT_MEALS * at_any_time
    return np.asarray((total / (weight.sum(axis=1) + ANY_TIME_WEIGHT_MEALS)).round(), dtype=np.float32)


def _nearby(values: Floats) -> Floats:
    """Summed over the days, and averaged over the quarters around each one."""
    by_quarter = values.reshape(HABIT_DAYS, QUARTERS_A_DAY).sum(axis=0)
    around = np.arange(QUARTERS_A_DAY)[:, None] + np.arange(-NEARBY_QUARTERS, NEARBY_QUARTERS + 1)
    averaged: Floats = by_quarter[around % QUARTERS_A_DAY].mean(axis=1)
    return averaged
