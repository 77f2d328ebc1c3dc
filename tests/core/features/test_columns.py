from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind
from core.features.columns import Columns
from core.features.names import PAPER_FEATURES, Feature
from core.history import History
from glycast.demo.simulation import MONDAY, simulate

START = MONDAY + 59 * DAY  # the clocks change 24 days later
ALL = tuple(Feature)


@cache
def patient(sensor_minutes):
    """With missed readings, a long gap, and entries without an amount."""
    zone, random = ZoneInfo("Europe/Madrid"), np.random.default_rng(0)
    events = [
        Event(event.time, event.kind, None) if event.kind is Kind.BOLUS and random.random() < 0.2 else event
        for event in simulate(27, start=START, zone=zone, sensor_minutes=sensor_minutes)
        if random.random() > 0.05 and not 0 < event.time - START - 9 * DAY < 30 * HOUR
    ]
    return History.of(events, zone)


def at(history, moment):
    """On a copy that remembers no daily summary."""
    return Columns(History(history.zone, history.series), np.array([moment])).matrix(ALL)


sensors = st.sampled_from([1, 5, 15])
moments = st.integers(0, 27 * 24 * 60).map(lambda minutes: START + 27 * DAY - minutes * MINUTE)


@given(sensors, moments)
def test_no_feature_reads_the_future(sensor, moment):
    np.testing.assert_array_equal(at(patient(sensor), moment), at(patient(sensor).between(0, moment + 1), moment))


@settings(max_examples=20)
@given(sensors, st.lists(moments, min_size=2, max_size=5).map(sorted))
def test_a_moment_is_the_same_alone_and_in_a_batch(sensor, batch):
    together = Columns(patient(sensor), np.array(batch)).matrix(ALL)
    np.testing.assert_array_equal(together, np.concatenate([at(patient(sensor), moment) for moment in batch]))


@given(sensors, moments, st.integers(0, DAY))
def test_the_rolling_state_holds_all_that_a_feature_reads(sensor, moment, earlier):
    np.testing.assert_array_equal(at(patient(sensor), moment), at(patient(sensor).rolling(moment - earlier), moment))


def test_the_paper_has_22_features():
    assert len(PAPER_FEATURES) == 22


def test_each_feature_is_what_a_patient_would_work_out():
    now = MONDAY + DAY + 14 * HOUR
    odd = {MONDAY + 3 * HOUR: 60, MONDAY + 14 * HOUR: 120, MONDAY + DAY + 9 * HOUR: 220, now - HOUR: 150, now: 75}
    readings = [Event(time, Kind.GLUCOSE, odd.get(time, 100)) for time in range(MONDAY, now + 1, 15 * MINUTE)]
    entries = [
        Event(MONDAY + 19 * HOUR, Kind.CARBS, None),
        Event(MONDAY + 19 * HOUR, Kind.BOLUS, 6),
        Event(MONDAY + DAY + 8 * HOUR, Kind.CARBS, 45),
        Event(MONDAY + DAY + 8 * HOUR, Kind.BOLUS, 4),
        Event(now - 90 * MINUTE, Kind.CARBS, 60),
        Event(now - HOUR, Kind.STEPS, 700),
    ]
    expected = {
        "glucose": 75,
        "glucose_yesterday": 120,
        "change_since_yesterday": -45,
        "block_number": 2,
        "hour": 14,
        "overlapped": 0,
        "weekday": 1,
        "minutes_since_meal": 90,
        "last_meal_hour": 12,
        "block_mean": 105,
        "block_sd": np.std([220] + [100] * 23, ddof=1),
        "block_highest": 220,
        "block_lowest": 100,
        "block_carbs": 45,
        "block_insulin": 4,
        "day_mean": 100 - 20 / 96,
        "day_highest": 120,
        "day_lowest": 60,
        "day_carbs": 10,
        "day_insulin": 6,
        "day_mage": 60,
        "trend": -25,
        "heading": 50,
        "recent_drop": 75,
        "lowest_24h": 75,
        "highest_24h": 220,
        "minutes_near_low": 15,
        "recent_steps": 700,
    }
    columns = Columns(History.of(readings + entries), np.array([now]))
    assert {name: columns[Feature(name)][0] for name in expected} == pytest.approx(expected)


def test_habits_tell_one_time_of_day_from_another_and_are_unknown_at_first():
    times = range(MONDAY, MONDAY + 22 * DAY, 15 * MINUTE)
    history = History.of(Event(time, Kind.GLUCOSE, 200 if time % DAY // HOUR == 21 else 100) for time in times)
    columns = Columns(history, MONDAY + np.array([DAY + 19 * HOUR, 21 * DAY + 8 * HOUR, 21 * DAY + 19 * HOUR]))
    early, morning, evening = columns[Feature.USUAL_HIGH]
    assert np.isnan(early)
    assert morning < 10
    assert evening > 80
    assert columns[Feature.USUAL_LOW][1:].tolist() == [0, 0]


def test_nothing_fails_without_events_or_without_moments():
    assert np.isnan(Columns(History.of([]), np.array([MONDAY])).matrix(ALL)[0, 0])
    assert Columns(patient(15), np.array([], dtype=np.int64)).matrix(ALL).shape == (0, len(ALL))
