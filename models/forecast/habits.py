"""A patient's usual glucose, boluses and meals for each quarter hour of the day, over the last three weeks."""

import numpy as np

from core.arrays import Floats, Ints
from core.clock import DAY, END_OF_TIME, MINUTE, midnight, wall
from core.events import Kind
from core.history import HABIT_DAYS, History

SLOT = 15 * MINUTE
SLOTS_A_DAY = DAY // SLOT
SMOOTHED_OVER_SLOTS = 2
CHANGE_AFTER_SLOTS = (2, 4, 8)
MEALS_AFTER_SLOTS = (-2, 1, 4)

# The priors for a new patient, and their weights in readings, days and meals.
TYPICAL_MG_DL = 150
TYPICAL_BOLUS_UNITS = 5
MEAN_PRIOR_READINGS = 12
PROFILE_PRIOR_DAYS = 3
PRIOR_MEALS = 10

_APART = (np.arange(SLOTS_A_DAY)[:, None] - np.arange(SLOTS_A_DAY) + SLOTS_A_DAY // 2) % SLOTS_A_DAY - SLOTS_A_DAY // 2
_KERNEL = np.exp(-((_APART / SMOOTHED_OVER_SLOTS) ** 2) / 2)
_KERNEL /= _KERNEL[0].sum()


def habits_at(history: History, moments: Ints) -> Floats:
    """A row per moment: usual glucose, usual bolus, the hour (2), usual changes ahead (3), usual meals nearby (3)."""
    days, slots = np.divmod(wall(moments, history.zone) // SLOT, SLOTS_A_DAY)
    if len(moments) == 1:  # live
        return history.daily(_habits, int(days[0]))[slots]
    distinct, which = np.unique(days, return_inverse=True)
    return np.stack([history.daily(_habits, day) for day in distinct.tolist()])[which, slots]


def _habits(history: History, day: int) -> Floats:
    recent = history.between(midnight(day - HABIT_DAYS, history.zone), END_OF_TIME)
    glucose, boluses = recent.glucose.every(SLOT), recent[Kind.BOLUS]

    def by_slot(times: Ints, weights: Floats | None = None) -> Floats:
        totals = np.bincount(wall(times, history.zone) % DAY // SLOT, weights, minlength=SLOTS_A_DAY)
        smoothed: Floats = (_KERNEL * totals).sum(axis=1)
        return smoothed

    mean = (glucose.value.sum() + MEAN_PRIOR_READINGS * TYPICAL_MG_DL) / (len(glucose) + MEAN_PRIOR_READINGS)
    profile = mean + by_slot(glucose.time, glucose.value - mean) / (by_slot(glucose.time) + PROFILE_PRIOR_DAYS)
    meals = by_slot(np.concatenate((recent[Kind.CARBS].time, boluses.time)))
    meals *= SLOTS_A_DAY / (meals.sum() + PRIOR_MEALS)
    doses = boluses.value[boluses.value > 0]
    angle = 2 * np.pi * np.arange(SLOTS_A_DAY) / SLOTS_A_DAY
    return np.column_stack(
        (
            profile,
            np.full(SLOTS_A_DAY, (doses.sum() + TYPICAL_BOLUS_UNITS) / (len(doses) + 1)),
            np.sin(angle),
            np.cos(angle),
            *(np.roll(profile, -slots) - profile for slots in CHANGE_AFTER_SLOTS),
            *(np.roll(meals, -slots) for slots in MEALS_AFTER_SLOTS),
        )
    )
