from core.analysis.periods import Flaw, QualityWarning, valid_periods
from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY


def stretch(first_day, days, meal_hours=(8, 13, 19)):
    start, end = MONDAY + first_day * DAY, MONDAY + int((first_day + days) * DAY)
    meals = [day + hour * HOUR for day in range(start, end, DAY) for hour in meal_hours]
    return [Event(time, Kind.GLUCOSE, 100.0) for time in range(start, end + 1, 15 * MINUTE)] + [
        Event(time, Kind.CARBS, 40.0) for time in meals if time < end
    ]


def test_a_night_without_a_meal_does_not_break_a_period():
    periods, warnings = valid_periods(History.of(stretch(0, 3)))
    assert [(period.days, period.meals) for period in periods] == [(3, 9)]
    assert warnings == []


def test_only_a_gap_of_over_eight_hours_breaks_a_period():
    def periods_with_gap(seconds):
        start = MONDAY + 2 * DAY
        return valid_periods(History.of(each for each in stretch(0, 5) if not start < each.time < start + seconds))[0]

    assert len(periods_with_gap(8 * HOUR)) == 1
    assert len(periods_with_gap(8 * HOUR + 15 * MINUTE)) == 2


def test_short_periods_and_those_without_meals_are_left_out_with_a_warning():
    periods, warnings = valid_periods(History.of(stretch(0, 0.5) + stretch(2, 2, ()) + stretch(6, 2, (13,))))
    assert [period.start for period in periods] == [MONDAY + 6 * DAY]
    assert {warning.flaw: warning.amount for warning in warnings} == {
        Flaw.GAPS: 2,
        Flaw.SHORT_PERIODS: 1,
        Flaw.PERIODS_WITHOUT_MEALS: 1,
        Flaw.FEW_MEALS: 1,
    }


def test_a_record_without_readings_or_without_meals_says_so():
    assert valid_periods(History.of([])) == ([], [QualityWarning(Flaw.NO_READINGS)])
    assert valid_periods(History.of(stretch(0, 3, ()))) == ([], [QualityWarning(Flaw.NO_MEALS)])
