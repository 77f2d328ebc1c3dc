import numpy as np
import pytest

from core.analysis.episodes import new_low_onsets
from core.clock import DAY, HOUR, MINUTE
from core.series import EMPTY, Series
from models.common.outcomes import day_outcomes, night_outcomes
from tests.sensor_logs import sensor

NAN = np.nan
CLEAR = [100] * 8


@pytest.mark.parametrize(
    ("values", "onsets"),
    [
        ([*CLEAR, 69, 65, 69, 100], [8]),
        ([*CLEAR, 69, 65, 100], []),
        ([*CLEAR, 60, 60, 60, 75, 60, 60, 60], [8]),
        ([*CLEAR, *[NAN] * 7, 60, 60, 60], []),
        ([*CLEAR, 60, *[NAN] * 5, 60], []),
        ([], []),
    ],
    ids=["lasting", "brief", "relapse", "after a gap", "across a gap", "no readings"],
)
def test_a_low_is_new_when_it_lasts_and_follows_a_clear_half_hour(values, onsets):
    assert new_low_onsets(sensor(values, start=0)).tolist() == [5 * MINUTE * index for index in onsets]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([100] * 85, [0, 0, 0]),
        ([100] * 40 + [60] * 3 + [100] * 42, [1, 0, 1]),
        ([100] * 60 + [200] * 25, [0, 0, 1]),
        ([100] * 59 + [200] * 26, [0, 1, 1]),
        ([100] * 85 + [60] * 9, [0, 0, 0]),
        ([100] * 50, [NAN] * 3),
        ([60] + [100] * 84, [NAN] * 3),
    ],
    ids=["calm", "low", "just under 30% high", "just over", "low after seven hours", "unseen", "begun in a low"],
)
def test_a_night_is_judged_by_its_seven_hours(values, expected):
    np.testing.assert_equal(night_outcomes(sensor(values, start=0), np.array([0])), [expected])


def test_a_day_is_judged_by_the_fingersticks_after_the_moment():
    fingersticks = Series(np.array([0, DAY, DAY + HOUR, 3 * DAY]), np.array([100.0, 71, 72, 50]))
    np.testing.assert_equal(day_outcomes(fingersticks, fingersticks.time), [1, 0, NAN, NAN])
    np.testing.assert_equal(day_outcomes(EMPTY, np.array([0])), [NAN])
