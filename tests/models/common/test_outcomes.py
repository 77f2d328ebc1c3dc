import numpy as np
import pytest

from core.clock import DAY, HOUR
from core.series import EMPTY, Series
from models.common.outcomes import day_outcomes, night_outcomes
from tests.sensor_logs import sensor

NAN = np.nan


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
