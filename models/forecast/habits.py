"""What a patient's last three weeks say about each quarter of an hour of the day."""

import numpy as np

from core.arrays import Floats, Ints
from core.clock import DAY, END_OF_TIME, MINUTE, midnight, wall
from core.events import Kind
from core.history import HABIT_DAYS, History

SLOT = 15 * MINUTE
SLOTS = DAY // SLOT
SMOOTHED_OVER_SLOTS = 2
CHANGE_AFTER_SLOTS = (2, 4, 8)
MEALS_AFTER_SLOTS = (-2, 1, 4)

# What is assumed of a new patient, and how much of their own record it counts for.
TYPICAL_MG_DL = 150
TYPICAL_BOLUS_UNITS = 5
DOUBT_READINGS = 12
DOUBT_DAYS = 3
DOUBT_MEALS = 10

_APART = (np.arange(SLOTS)[:, None] - np.arange(SLOTS) + SLOTS // 2) % SLOTS - SLOTS // 2
_KERNEL = np.exp(-((_APART / SMOOTHED_OVER_SLOTS) ** 2) / 2)
_KERNEL /= _KERNEL[0].sum()


def habits_at(history: History, moments: Ints) -> Floats:
    """A row per moment: usual glucose, usual bolus, the hour (2), usual changes ahead (3), usual meals nearby (3)."""
    days, slots = np.divmod(wall(moments, history.zone) // SLOT, SLOTS)
    if len(moments) == 1:  # live
        return history.daily(_habits, int(days[0]))[slots]
    distinct, which = np.unique(days, return_inverse=True)
    return np.stack([history.daily(_habits, day) for day in distinct.tolist()])[which, slots]


def _habits(history: History, day: int) -> Floats:
    recent = history.between(midnight(day - HABIT_DAYS, history.zone), END_OF_TIME)
    glucose, boluses = recent.glucose.every(SLOT), recent[Kind.BOLUS]

    def by_slot(times: Ints, weights: Floats | None = None) -> Floats:
        totals = np.bincount(wall(times, history.zone) % DAY // SLOT, weights, minlength=SLOTS)
        smoothed: Floats = (_KERNEL * totals).sum(axis=1)
        return smoothed

    mean = (glucose.value.sum() + DOUBT_READINGS * TYPICAL_MG_DL) / (len(glucose) + DOUBT_READINGS)
    profile = mean + by_slot(glucose.time, glucose.value - mean) / (by_slot(glucose.time) + DOUBT_DAYS)
    meals = by_slot(np.concatenate((recent[Kind.CARBS].time, boluses.time)))
    meals *= SLOTS / (meals.sum() + DOUBT_MEALS)
    doses = boluses.value[boluses.value > 0]
    angle = 2 * np.pi * np.arange(SLOTS) / SLOTS
    return np.column_stack(
        (
            profile,
            np.full(SLOTS, (doses.sum() + TYPICAL_BOLUS_UNITS) / (len(doses) + 1)),
            np.sin(angle),
            np.cos(angle),
            *(np.roll(profile, -slots) - profile for slots in CHANGE_AFTER_SLOTS),
            *(np.roll(meals, -slots) for slots in MEALS_AFTER_SLOTS),
        )
    )
