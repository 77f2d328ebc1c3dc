"""How single meals went: what glucose did in the four hours after each, as far as the readings show."""

import numpy as np
from msgspec import Struct

from core.analysis.risk import BLOCK_AFTER_MEAL, LEAST_OBSERVED_SHARE, QUARTER
from core.clock import HOUR, MINUTE, at_minute, day_of, minute_of_day
from core.events import READINGS, Kind
from core.history import History
from core.series import EMPTY, Series
from core.units import LOW_MG_DL, Unit

STARTS_WITHIN = (-30 * MINUTE, 10 * MINUTE)  # around the meal
ENDS_WITHIN = (-30 * MINUTE, 30 * MINUTE)  # around the fourth hour
LONGEST_GAP = HOUR  # a longer one may hide the peak
RECENT_DAYS = 7
SHOWN_BEFORE_MEAL = HOUR


class Point(Struct, frozen=True):
    time: int
    mg_dl: float


class MealOutcome(Struct, frozen=True):
    """A reading that was not taken is None."""

    time: int
    start: Point | None
    highest: Point | None
    end: Point | None
    low: Point | None  # the lowest reading after the meal, if it was low
    complete: bool  # the readings are close enough together to show the peak, and any low
    later_grams: float | None  # of other carbs within the four hours; zero if they had no amount, None if none


class MealDay(Struct, frozen=True, eq=False):
    """One day's readings and carbs around a time of day. Times are in seconds from that time."""

    day: int
    sensor: Series
    meter: Series
    carbs: Series


def meal_outcome(history: History, time: int, unit: Unit = Unit.MG_DL) -> MealOutcome:
    readings, end = _all_readings(history), time + BLOCK_AFTER_MEAL
    after = readings.between(time + STARTS_WITHIN[1] + 1, end + 1)
    last = _nearest(readings, end, ENDS_WITHIN)
    points = [*map(Point, after.time.tolist(), after.value.tolist()), *filter(None, [last])]
    lowest = min(points, key=lambda each: each.mg_dl, default=None)
    quarters = len(np.unique((after.time - time - 1) // QUARTER))
    longest_gap = np.diff(after.time, prepend=time, append=end).max()
    later = history.all_carbs.between(time + 1, end)
    return MealOutcome(
        time=time,
        start=_nearest(readings, time, STARTS_WITHIN),
        highest=max(points, key=lambda each: each.mg_dl, default=None),
        end=last,
        low=lowest if lowest and unit.is_under(lowest.mg_dl, LOW_MG_DL) else None,
        complete=bool(quarters >= LEAST_OBSERVED_SHARE * BLOCK_AFTER_MEAL / QUARTER and longest_gap <= LONGEST_GAP),
        later_grams=float(np.nansum(later.value)) if (later.value != 0).any() else None,
    )


def meal_days(history: History, meal_at: int) -> list[MealDay]:
    """The day of that meal and the RECENT_DAYS before it, newest first, leaving out those without a reading."""
    zone, found = history.zone, []
    today, minute = day_of(meal_at, zone), minute_of_day(meal_at, zone)
    for day in range(today, today - RECENT_DAYS - 1, -1):
        centre = at_minute(day, minute, zone)
        shown = history.between(centre - SHOWN_BEFORE_MEAL, centre + BLOCK_AFTER_MEAL + 1)
        by_hand = shown[Kind.FINGERSTICK] if len(shown.glucose) else _all_readings(shown)
        if len(shown.glucose) or len(by_hand):
            parts = (Series(each.time - centre, each.value) for each in (shown.glucose, by_hand, shown[Kind.CARBS]))
            found.append(MealDay(day, *parts))
    return found


def _all_readings(history: History) -> Series:
    readings = EMPTY
    for kind in READINGS:
        readings = readings.joined(history[kind])
    return readings


def _nearest(readings: Series, time: int, within: tuple[int, int]) -> Point | None:
    near = readings.between(time + within[0], time + within[1] + 1)
    if not len(near):
        return None
    row = np.abs(near.time - time).argmin()
    return Point(int(near.time[row]), float(near.value[row]))
