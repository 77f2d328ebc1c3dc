import math

import numpy as np
import pytest

from core.analysis.mage import mage


def test_it_is_the_mean_of_the_whole_swings():
    assert mage(np.array([100.0, 200, 80, 220, 100])) == pytest.approx((120 + 140) / 2)


def test_a_wobble_on_the_way_is_no_swing():
    assert mage(np.array([100.0, 200, 150, 155, 80, 220, 215, 220, 100])) == pytest.approx((120 + 140) / 2)


@pytest.mark.parametrize("values", [[], [100], [100, 100, 100], [100, 150, 200], [100, 200, 100]])
def test_without_a_whole_swing_there_is_no_figure(values):
    assert math.isnan(mage(np.array(values, dtype=float)))
