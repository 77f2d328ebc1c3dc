from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis.on_board import carbs_on_board, insulin_on_board
from core.clock import DAY, HOUR, MINUTE, at_minute, day_of, local, midnight, wall, zone_named
from core.errors import InputError
from core.events import Event, Kind, without_copies
from core.history import History
from core.series import Series
from glycast.demo.simulation import MONDAY, simulate

MADRID = ZoneInfo("Europe/Madrid")


def series(*pairs):
    return Series(
        np.array([minute * MINUTE for minute, _ in pairs]), np.array([value for _, value in pairs], dtype=float)
    )


@given(st.integers(1, 4_000_000_000), st.sampled_from(["Europe/Madrid", "Australia/Lord_Howe", "America/Santiago"]))
def test_the_wall_clock_agrees_with_the_standard_library(instant, name):
    zone = ZoneInfo(name)
    assert wall(np.array([instant]), zone)[0] == instant + local(instant, zone).utcoffset().total_seconds()


def test_the_day_on_which_the_clocks_go_back_has_25_hours():
    change = int(datetime(2025, 10, 26, 2, tzinfo=MADRID, fold=1).timestamp())
    day = day_of(change, MADRID)
    assert midnight(day + 1, MADRID) - midnight(day, MADRID) == 25 * HOUR
    assert np.diff(wall(np.array([change - 1, change]), MADRID))[0] == 1 - HOUR
    assert local(at_minute(day, 23 * 60, MADRID), MADRID).hour == 23


def test_a_zone_is_found_in_any_case_or_named_as_wrong():
    assert zone_named("america/new york").key == "America/New_York"
    with pytest.raises(InputError, match="'Mars' is not a time zone"):
        zone_named("Mars")


def test_a_trace_interpolates_but_never_towards_a_later_reading_or_across_a_long_gap():
    readings = series((0, 50), (100, 100), (110, 120), (120, 500))
    traced = readings.trace(np.array([115 * MINUTE]), np.array([0, 10, 60, 200]) * MINUTE)
    np.testing.assert_array_equal(traced, [[120, 110, np.nan, np.nan]])


def test_a_window_ends_with_its_moment():
    window = series((0, 1), (10, 2), (20, 4), (30, 8)).window(np.array([20, 100]) * MINUTE, 20 * MINUTE)
    np.testing.assert_array_equal(
        [window.count(), window.mean(), window.lowest(), window.highest()],
        [[2, 0], [3, np.nan], [2, np.nan], [4, np.nan]],
    )


@pytest.mark.parametrize(
    ("seconds_later", "mg_dl", "is_copy"), [(5, 100, True), (50, 100.9, True), (5, 110, False), (60, 100, False)]
)
def test_a_copy_is_the_same_value_at_nearly_the_same_time(seconds_later, mg_dl, is_copy):
    first = Event(MONDAY, Kind.GLUCOSE, 100)
    assert (without_copies([Event(MONDAY + seconds_later, Kind.GLUCOSE, mg_dl)], [first]) == []) == is_copy


def test_a_history_does_not_depend_on_the_order_in_which_it_grew():
    events = simulate(1)
    assert History.of(events[1::2]).extended(events[::2]).events() == events


def test_a_days_summary_sees_only_earlier_days_and_is_made_again_after_a_late_event():
    def meals(history, _day):
        return len(history[Kind.CARBS])

    tuesday, history = MONDAY // DAY + 1, History.of(Event(MONDAY + hour * HOUR, Kind.CARBS, 9) for hour in (8, 32))
    assert history.daily(meals, tuesday) == 1
    assert history.extended([Event(MONDAY + 20 * HOUR, Kind.CARBS, 9)]).daily(meals, tuesday) == 2


def test_what_is_on_board_fades_from_the_whole_amount_and_no_amount_counts_as_nothing():
    history = History.of([Event(MONDAY, Kind.BOLUS, 6), Event(MONDAY, Kind.CARBS, None)])
    moments = MONDAY + np.array([-1, 0, 55 * MINUTE, 9 * HOUR])
    np.testing.assert_allclose(insulin_on_board(history, moments), [0, 6, 12 / np.e, 0])
    assert not carbs_on_board(history, moments).any()


def total_carbs(history, _day):
    return float(history[Kind.CARBS].value.sum())


def twice_the_carbs(history, day):
    return 2 * history.daily(total_carbs, day)


@pytest.mark.parametrize("zone", ["Europe/Madrid", "America/Havana", "America/Santiago"])
@pytest.mark.parametrize("first_day", [61, 82, 88, 243, 299])  # the eves of their clock changes
def test_no_order_of_events_and_questions_leaves_a_stale_summary(zone, first_day):
    """Any earlier history may be extended again, as after a transaction that was rolled back."""
    zone, random = ZoneInfo(zone), np.random.default_rng(first_day)
    days = (MONDAY // DAY + first_day + np.arange(4)).tolist()
    times = [midnight(day, zone) + offset for day in days for offset in (-HOUR, -1, 0, 1, HOUR)]
    histories = [History.of([], zone)]
    for _ in range(60):
        meals = [Event(time, Kind.CARBS, 10) for time in random.choice(times, random.integers(1, 3)).tolist()]
        histories.append(histories[random.integers(len(histories))].extended(meals))
        for index in random.integers(len(histories), size=3):
            history, day = histories[index], days[random.integers(len(days))]
            grams = 10 * int((history[Kind.CARBS].time < midnight(day, zone)).sum())
            assert (history.daily(twice_the_carbs, day), history.daily(total_carbs, day)) == (2 * grams, grams)


def test_a_summary_is_worked_out_once_for_histories_that_differ_only_in_its_day():
    today, before = MONDAY // DAY, History.of([Event(MONDAY - 1, Kind.CARBS, 30)])
    after = before.extended([Event(MONDAY, Kind.CARBS, 50)])
    assert after.daily(total_carbs, today) == 30
    assert before.remembered(total_carbs, today) == 30
    assert after.rolling(MONDAY + HOUR).remembered(total_carbs, today) == 30


def test_a_remembered_summary_ends_with_a_late_event_or_other_daily_units():
    today, history = MONDAY // DAY, History.of([])
    history.remember(total_carbs, today, 99)
    assert history.extended([Event(MONDAY - 1, Kind.CARBS, 30)]).daily(total_carbs, today) == 30
    assert history.with_daily_units(20).daily(total_carbs, today) == 0
    assert history.daily(total_carbs, today) == 99
