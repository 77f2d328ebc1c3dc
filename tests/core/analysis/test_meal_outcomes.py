from zoneinfo import ZoneInfo

from core.analysis.meal_outcomes import Point, meal_days, meal_outcome
from core.clock import DAY, HOUR, MINUTE, at_minute, day_of
from core.events import Event, Kind
from core.history import History
from tests.chat import NOON


def outcome(mg_dl_at, minutes=range(-30, 271, 5), more=()):
    readings = [Event(NOON + minute * MINUTE, Kind.GLUCOSE, mg_dl_at(minute)) for minute in minutes]
    return meal_outcome(History.of([Event(NOON, Kind.CARBS, 60), *readings, *more]), NOON)


def test_start_peak_and_end():
    found = outcome(lambda minute: 220 - abs(minute - 90) * 2 / 3)
    assert (found.start, found.highest) == (Point(NOON, 160), Point(NOON + 90 * MINUTE, 220))
    assert (found.end, found.low, found.complete, found.later_grams) == (Point(NOON + 4 * HOUR, 120), None, True, None)


def test_a_low_at_the_start_is_not_one_that_followed():
    assert outcome(lambda minute: 62 if minute <= 10 else 120).low is None


def test_a_low_that_only_the_meter_saw_counts_and_so_does_its_treatment():
    more = [Event(NOON + 3 * HOUR + 1, Kind.FINGERSTICK, 58), Event(NOON + 3 * HOUR, Kind.LOW_TREATMENT, 15)]
    found = outcome(lambda _: 90, more=more)
    assert (found.low.mg_dl, found.later_grams) == (58, 15)


def test_a_gap_of_over_an_hour_may_hide_the_peak():
    assert not outcome(lambda _: 120, [*range(0, 61, 5), *range(125, 241, 5)]).complete


def test_recent_days_are_lined_up_by_the_clock_across_a_clock_change():
    zone = ZoneInfo("Europe/London")
    today = day_of(1_711_972_800, zone)  # the day after the clocks went forward in 2024
    lunches = [at_minute(today - back, 13 * 60, zone) for back in (0, 1, 2, 7, 8)]
    days = meal_days(History.of([Event(time, Kind.GLUCOSE, 100) for time in lunches], zone), lunches[0])
    assert lunches[1] - lunches[2] == DAY - HOUR
    assert [(today - each.day, each.sensor.time.tolist()) for each in days] == [(0, [0]), (1, [0]), (2, [0]), (7, [0])]
