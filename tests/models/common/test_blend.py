import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesClassifier

from models.common.blend import Blend, Bounds, chances_of, fit_linear
from models.common.ensemble import from_forest

GROUPS = {"strong": [0], "weak": [1], "noise": [2]}


def true_chances(rows):
    return chances_of(2 * rows[:, 0] - (rows[:, 1] - 100) / 10)


@pytest.fixture(scope="module")
def blend():
    random = np.random.default_rng(0)
    rows = random.normal((0, 100, 0), (1, 10, 1), (6000, 3))
    happened = (random.random(len(rows)) < true_chances(rows)).astype(float)
    forest = ExtraTreesClassifier(30, min_samples_leaf=20, max_features=None, random_state=0).fit(rows, happened)
    return Blend(Bounds.of(rows), *fit_linear(rows, happened[:, None], 1.0), from_forest(forest), boosted=False)


def test_the_blend_recovers_the_true_chances(blend):
    rows = np.array([[0.0, 100, 0], [1, 100, 0], [0, 110, 1]])
    assert chances_of(blend.log_odds(rows)[:, 0]) == pytest.approx(true_chances(rows), abs=0.06)


def test_the_drivers_are_the_columns_that_push_that_way_strongest_first(blend):
    assert blend.drivers(np.array([1.0, 90, 0]), 0, GROUPS, upward=True) == ["strong", "weak"]
    assert blend.drivers(np.array([1.0, 110, 0]), 0, GROUPS, upward=True) == ["strong"]
    assert blend.drivers(np.array([1.0, 110, 0]), 0, GROUPS, upward=False) == ["weak"]


def test_a_missing_cell_is_typical_and_a_wild_one_is_the_nearest_seen(blend):
    odd, plain = np.array([[np.nan, 1e9, 0]]), np.array([[blend.bounds.typical[0], blend.bounds.most[1], 0]])
    assert blend.log_odds(odd) == blend.log_odds(plain)
