from zoneinfo import ZoneInfo

import pytest

from core.analysis.mealtimes import MealName
from core.analysis.tallies import FindingKind, Tallies
from core.clock import HOUR
from core.events import Kind
from core.history import History
from tests.reports import daily, fortnight

WEEKENDS = (5, 6, 12, 13)


def counts(kind, events):
    return [(each.times, each.occasions) for each in Tallies(History.of(events)).of(kind)]


def test_a_window_may_cross_midnight_and_is_on_the_patients_clock():
    history = History.of(fortnight((range(9), 4.5, 6.5, 60)), ZoneInfo("America/New_York"))
    best = max(Tallies(history).of(FindingKind.LOW_AT_TIME), key=lambda each: (each.times, each.weight))
    assert (best.minute, best.times) == (23 * 60, 9)


def test_a_day_on_which_the_window_was_not_seen_is_no_occasion():
    events = [
        each for each in fortnight((range(7), 6, 9, 60)) if not (each.time - fortnight()[0].time) / HOUR > 11 * 24
    ]
    assert counts(FindingKind.LOW_AT_TIME, events)[6] == (7, 11)


def test_lows_and_highs_are_counted_by_meal():
    events = fortnight((range(6), 10, 11, 60), (range(9), 20, 22, 220)) + daily(Kind.CARBS, 8, 50)
    tallies = Tallies(History.of(events + daily(Kind.CARBS, 19, 50)))
    lows, highs = (tallies.of(kind) for kind in (FindingKind.LOW_AFTER_MEAL, FindingKind.HIGH_AFTER_MEAL))
    assert [(each.meal, each.minute, each.times) for each in lows] == [
        (MealName.BREAKFAST, 480, 6),
        (MealName.DINNER, 1140, 0),
    ]
    assert [(each.times, each.occasions) for each in highs] == [(0, 14), (9, 14)]


def test_a_correction_is_a_bolus_while_high_without_food():
    events = fortnight((range(14), 14, 15.5, 220), (range(5), 17, 18, 60)) + daily(Kind.BOLUS, 15, 2)
    events += daily(Kind.CARBS, 15.25, 30, days=range(10, 14)) + daily(Kind.BOLUS, 3, 1)
    assert counts(FindingKind.LOW_AFTER_CORRECTION, events) == [(5, 10)]


@pytest.mark.parametrize(("kind", "value"), [(Kind.EXERCISE, None), (Kind.STEPS, 4000)])
def test_lows_after_exercise(kind, value):
    events = fortnight((range(3), 22, 23, 60)) + daily(kind, 17, value, days=range(5)) + daily(Kind.STEPS, 8, 500)
    assert counts(FindingKind.LOW_AFTER_EXERCISE, events) == [(3, 5)]


def test_highs_after_treated_lows():
    events = fortnight((range(8), 10, 10.5, 60), (range(4), 11.5, 13, 220))
    events += daily(Kind.LOW_TREATMENT, 10.2, None, days=range(6))
    assert counts(FindingKind.HIGH_AFTER_TREATED_LOW, events) == [(4, 6)]


def test_weekends_are_held_against_weekdays():
    events = fortnight((WEEKENDS[:3], 12, 18, 220), (range(14), 3, 4, 60))
    assert counts(FindingKind.HIGH_AT_WEEKENDS, events) == [(3, 4)]
    assert counts(FindingKind.LOW_AT_WEEKENDS, events) == [(0, 4)]


def test_a_meal_without_a_dose_counts_only_on_days_when_insulin_was_logged():
    events = fortnight() + daily(Kind.CARBS, 13, 60) + daily(Kind.CARBS, 8, 10)
    events += daily(Kind.BOLUS, 12.8, 5, days=range(6)) + daily(Kind.BOLUS, 20, 5, days=range(10))
    assert counts(FindingKind.MEAL_WITHOUT_DOSE, events) == [(4, 10)]
