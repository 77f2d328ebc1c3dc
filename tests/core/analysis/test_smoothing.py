import numpy as np
import pytest

from core.analysis.smoothing import smoothed
from core.clock import DAY, HOUR, MINUTE
from core.series import EMPTY, Series


@pytest.mark.parametrize("minutes", [1, 5])
def test_the_curve_is_nearer_the_truth_than_the_readings_are(minutes):
    def truth(time):
        return 140 + 60 * np.sin(time / HOUR)

    time = np.arange(0, DAY, minutes * MINUTE)
    (curve,) = smoothed(Series(time, truth(time) + np.random.default_rng(0).normal(0, 8, len(time))))
    assert np.std(curve.value - truth(curve.time)) < 5


@pytest.mark.parametrize("minutes", [1, 5, 15])
def test_a_half_hour_low_still_shows(minutes):
    time = np.arange(0, 6 * HOUR, minutes * MINUTE)
    (curve,) = smoothed(Series(time, np.interp(time / HOUR, [2, 2.75, 3.25, 4], [120, 55, 55, 120])))
    assert 55 <= curve.value.min() < 58


def test_no_curve_crosses_a_gap():
    time = np.array([0, 5, 10, 15, 20, 25, 200, 205]) * MINUTE
    curves = smoothed(Series(time, np.arange(100.0, 108)))
    assert [(curve.time[0] // MINUTE, curve.time[-1] // MINUTE) for curve in curves] == [(0, 25), (200, 205)]
    assert smoothed(EMPTY) == []
