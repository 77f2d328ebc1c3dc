"""The learned forecast's inputs: a row per moment, without gaps. None of them reads logged insulin or carbs."""

import numpy as np

from core.arrays import Floats, Ints
from core.clock import DAY, HOUR, MINUTE
from core.events import Kind
from core.history import History
from core.series import LONGEST_BRIDGED_GAP, Series
from models.forecast.habits import SLOT, habits_at

LAGS = np.array([0, 5, 10, 15, 20, 25, 30, 45, 60, 90, 120, 180, 240]) * MINUTE
LAST_READINGS = np.arange(4)
WIDEST_SPACING = 20 * MINUTE
MOST_READINGS_AN_HOUR = 24
ACTIVITY_SPANS = (20 * MINUTE, HOUR, 3 * HOUR)
MOMENTS_AT_ONCE = 2048  # bounds the memory of the windows

LATEST_COLUMN = 0  # the column of the latest reading
COLUMNS = 36


def features(history: History, moments: Ints) -> Floats:
    """Every moment must have a reading at or before it."""
    if len(moments) > MOMENTS_AT_ONCE:
        starts = range(0, len(moments), MOMENTS_AT_ONCE)
        return np.concatenate([features(history, moments[start : start + MOMENTS_AT_ONCE]) for start in starts])
    if not len(moments):
        return np.empty((0, COLUMNS))
    habits = habits_at(history, moments)
    return np.concatenate(
        (
            *_glucose(history.glucose, moments, habits[:, :1]),
            habits[:, 1:],
            *_activity(history[Kind.STEPS], moments),
            *_activity(history[Kind.CALORIES], moments),
        ),
        axis=1,
    )


def last_readings(glucose: Series, moments: Ints) -> tuple[Floats, Floats, Floats, Floats]:
    """The latest value, the three steps that led to it, the minutes each took, and the readings in the last hour.

    The interpolated trace hides these, yet they show how noisy and how smoothed the sensor is. A sensor that is
    faster than any in the training data is read as one of 5 minutes.
    """
    latest = glucose.latest(moments)[:, None]
    hourly = latest - glucose.latest(moments - HOUR)[:, None]
    stride = np.where(hourly > MOST_READINGS_AN_HOUR, (hourly + 6) // 12, 1)
    index = np.maximum(latest - stride * LAST_READINGS, 0)
    value, time = glucose.value[index], glucose.time[index]
    spacing = time[:, :-1] - time[:, 1:]
    unbroken = np.logical_and.accumulate((spacing > 0) & (spacing <= LONGEST_BRIDGED_GAP), axis=1)
    steps = np.where(unbroken, value[:, :-1] - value[:, 1:], 0)
    minutes = np.where(unbroken, np.minimum(spacing, WIDEST_SPACING), WIDEST_SPACING) / MINUTE
    return value[:, :1], steps, minutes, hourly / stride


def _glucose(glucose: Series, moments: Ints, usual_mg_dl: Floats) -> tuple[Floats, ...]:
    now, steps, spacing, hourly = last_readings(glucose, moments)
    trace = glucose.trace(moments, LAGS)
    changes = trace[:, :-1] - trace[:, 1:]
    risen = np.where(np.isnan(changes), 0, changes).cumsum(axis=1)  # level across a gap
    last_day = glucose.between((int(moments[0]) - DAY) // SLOT * SLOT, int(moments[-1]) + 1).every(SLOT)
    day = last_day.window(moments, DAY)
    return (
        now,
        np.log(now),
        risen,
        steps,
        spacing,
        hourly,
        risen.max(axis=1, keepdims=True),
        risen.min(axis=1, keepdims=True),
        (day.total(day.value)[:, None] + usual_mg_dl) / (day.count()[:, None] + 1) - now,
        usual_mg_dl - now,
    )


def _activity(counts: Series, moments: Ints) -> list[Floats]:
    recent = counts.window(moments, ACTIVITY_SPANS[-1])
    return [np.sqrt(recent.total(recent.value * (recent.age < span)))[:, None] for span in ACTIVITY_SPANS]
