import pytest

from core.analysis.findings import findings
from core.analysis.tallies import FindingKind
from core.clock import END_OF_TIME
from core.events import Kind
from core.history import History
from tests.reports import daily, fortnight


def stated(events):
    return [(each.kind, each.minute, each.times, each.occasions) for each in findings(History.of(events), END_OF_TIME)]


def test_at_most_three_are_stated_and_the_gravest_first():
    assert stated(fortnight((range(9), 6.5, 8.5, 50), (range(12), 19, 22, 300)) + daily(Kind.CARBS, 18, 50)) == [
        (FindingKind.VERY_LOW_OVERALL, 6 * 60, 9, 14),
        (FindingKind.VERY_HIGH_OVERALL, None, 12, 14),
        (FindingKind.HIGH_AFTER_MEAL, 18 * 60, 12, 14),
    ]


@pytest.mark.parametrize(("meal", "start", "end"), [(18, 19, 22), (12.5, 13, 15), (22.5, 23, 24)])
def test_a_high_after_a_meal_is_not_also_stated_by_its_hours(meal, start, end):
    after_midnight = [(range(1, 13), 0, 2, 200)] if end == 24 else []
    events = fortnight((range(12), start, end, 200), *after_midnight) + daily(Kind.CARBS, meal, 50)
    assert [kind for kind, *_ in stated(events)] == [FindingKind.HIGH_AFTER_MEAL]


def test_the_hours_are_stated_in_place_of_a_meal_that_was_logged_on_fewer_days():
    events = fortnight((range(12), 19, 22, 200)) + daily(Kind.CARBS, 18, 50, days=range(7))
    assert stated(events) == [(FindingKind.HIGH_AT_TIME, 19 * 60, 12, 14)]


def test_a_high_after_a_meal_at_other_hours_is_stated_too():
    events = fortnight((range(13), 1, 4, 200), (range(11), 14, 16, 200)) + daily(Kind.CARBS, 13, 50)
    assert [each[:2] for each in stated(events)] == [(FindingKind.HIGH_AT_TIME, 60), (FindingKind.HIGH_AFTER_MEAL, 780)]


def test_lows_are_stated_beside_very_lows_only_if_they_add_a_time_of_day():
    assert stated(fortnight(([3], 12, 18, 50), (range(1, 11), 0, 1.5, 60), (range(10), 22.5, 24, 60))) == [
        (FindingKind.VERY_LOW_OVERALL, None, 1, 14),
        (FindingKind.LOW_OVERALL, 22 * 60, 10, 14),
    ]


def test_much_time_very_low_is_stated_although_no_time_of_day_stands_out():
    scattered = (([day], day * 7 % 22, day * 7 % 22 + 1.5, 45) for day in range(14))
    assert stated(fortnight(*scattered)) == [(FindingKind.VERY_LOW_OVERALL, None, 14, 14)]


def test_no_time_of_day_is_named_for_someone_who_is_high_at_all_of_them():
    assert stated(fortnight((range(14), 0, 24, 200))) == []


def test_a_few_lows_at_one_time_are_no_pattern():
    assert stated(fortnight((range(5), 6, 7, 60))) == []


def test_a_kind_that_is_unproven_is_not_stated():
    assert stated(fortnight() + daily(Kind.CARBS, 13, 60) + daily(Kind.BOLUS, 20, 5)) == []


def test_a_meter_gets_findings_about_its_readings():
    events = daily(Kind.FINGERSTICK, 7.5, 220) + daily(Kind.FINGERSTICK, 13, 120) + daily(Kind.FINGERSTICK, 19, 120)
    assert stated(events + daily(Kind.FINGERSTICK, 23, 50, days=range(3))) == [
        (FindingKind.METER_VERY_LOW_OVERALL, None, 3, 14),
        (FindingKind.METER_HIGH_AT_TIME, 6 * 60, 14, 14),
    ]
