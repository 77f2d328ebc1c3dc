from zoneinfo import ZoneInfo

import numpy as np

from core.analysis.profile import PROFILE_MINUTES, profile
from core.clock import DAY, HOUR, MINUTE, UTC_ZONE, wall
from core.series import EMPTY, Series
from glycast.demo.simulation import MONDAY


def every(minutes, days, start=MONDAY):
    return np.arange(start, start + days * DAY, minutes * MINUTE)


def at(hour):
    return PROFILE_MINUTES.index(hour * 60)


def test_percentiles_are_taken_across_days():
    time = every(5, 21)
    found = profile(Series(time, 100.0 + (time - MONDAY) // DAY), UTC_ZONE)
    assert found[:, at(12)].tolist() == [101, 105, 110, 115, 119]


def test_the_day_follows_the_wall_clock_through_a_clock_change():
    zone, time = ZoneInfo("Europe/Madrid"), every(5, 14, start=MONDAY + 76 * DAY)
    hour = wall(time, zone) % DAY / HOUR
    found = profile(Series(time, np.where(abs(hour - 8) <= 0.5, 200.0, 100)), zone)
    assert set(found[:, at(8)]) == {200}
    assert set(found[:, at(10)]) == {100}


def test_a_fast_sensor_weighs_no_more_than_a_slow_one():
    fast, slow = every(1, 3), every(15, 7, start=MONDAY + 3 * DAY)
    glucose = Series(np.append(fast, slow), np.append(np.full(len(fast), 250.0), np.full(len(slow), 100.0)))
    assert profile(glucose, UTC_ZONE)[2, at(12)] == 100


def test_hours_seen_on_too_few_days_are_left_blank():
    time = every(5, 5)
    time = time[(time % DAY > 6 * HOUR) | (time < MONDAY + 2 * DAY)]
    found = profile(Series(time, np.full(len(time), 120.0)), UTC_ZONE)
    assert np.isnan(found[:, at(3)]).all()
    assert (found[:, at(12)] == 120).all()
    assert np.isnan(profile(EMPTY, UTC_ZONE)).all()
