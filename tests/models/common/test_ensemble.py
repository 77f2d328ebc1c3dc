import numpy as np
import pytest
from sklearn.ensemble import (
    ExtraTreesClassifier,
    HistGradientBoostingClassifier,
    HistGradientBoostingRegressor,
    RandomForestRegressor,
)

from models.common.codec import UnreadableModelError, dumps, loads
from models.common.ensemble import Ensemble, from_boosted, from_forest, predict_each, side_by_side


@pytest.fixture(scope="module")
def data():
    random = np.random.default_rng(0)
    rows = random.normal(size=(700, 5)).astype(np.float32).astype(float)
    target = rows[:, 0] * rows[:, 1] + rows[:, 2]
    rows[random.random(rows.shape) < 0.1] = np.nan
    return rows, target


@pytest.fixture(scope="module")
def forest(data):
    return RandomForestRegressor(5, random_state=0).fit(*data)


def test_regressors_side_by_side_predict_as_scikit_learn_does(data, forest):
    rows, target = data
    boosted = HistGradientBoostingRegressor(max_iter=10).fit(rows, target)
    both = side_by_side([from_forest(forest), from_boosted(boosted)]).predict(rows)
    np.testing.assert_allclose(both, np.column_stack((forest.predict(rows), boosted.predict(rows))), atol=1e-5)


def test_classifiers_give_chances_and_log_odds(data):
    rows, target = data
    extra = ExtraTreesClassifier(5, min_samples_leaf=5, random_state=0).fit(rows, target > 0)
    boosted = HistGradientBoostingClassifier(max_iter=10).fit(rows, target > 0)
    np.testing.assert_allclose(from_forest(extra).predict(rows)[:, 0], extra.predict_proba(rows)[:, 1], atol=1e-5)
    np.testing.assert_allclose(from_boosted(boosted).predict(rows)[:, 0], boosted.decision_function(rows), atol=1e-5)


def test_a_forest_with_several_outputs_predicts_as_scikit_learn_does(data):
    rows, target = data
    forest = RandomForestRegressor(3, max_depth=5, random_state=0).fit(rows, np.column_stack((target, target**2)))
    np.testing.assert_allclose(from_forest(forest).predict(rows), forest.predict(rows), atol=1e-5)


def test_trees_on_fewer_columns_answer_as_if_the_others_had_their_fixed_values(data, forest):
    rows, fixed, kept = data[0].copy(), np.array([0.5, 0, -0.5, 0, 0]), [1, 3, 4]
    rows[:, [0, 2]] = fixed[[0, 2]]
    ensemble = from_forest(forest)
    assert np.array_equal(ensemble.on_columns(kept, fixed).predict(rows[:, kept]), ensemble.predict(rows))


def test_a_row_gets_the_same_bits_alone_as_in_a_batch(data, forest):
    rows, ensemble = data[0], from_forest(forest)
    assert np.array_equal(ensemble.predict(rows), np.concatenate([ensemble.predict(row[None]) for row in rows]))


def test_each_row_gets_the_bits_of_its_own_ensemble_whatever_their_shapes(data):
    rows, target = data

    def fitted(trees, depth, targets):
        return from_forest(RandomForestRegressor(trees, max_depth=depth, random_state=depth).fit(rows, targets))

    both = np.column_stack((target, target**2))
    boosted = from_boosted(HistGradientBoostingRegressor(max_iter=2).fit(rows, target + 5))
    ensembles = [
        fitted(3, 2, both),
        side_by_side([fitted(1, 3, target), boosted]),
        fitted(4, 4, both),  # no row chooses it
        fitted(3, 6, both),
        side_by_side([boosted, fitted(1, 5, target)]),
    ]
    chosen = np.random.default_rng(0).choice([0, 1, 3, 4], len(rows))
    alone = np.array([each.predict(rows) for each in ensembles])
    assert np.array_equal(predict_each(ensembles, chosen, rows), alone[chosen, np.arange(len(rows))])


def test_a_stored_ensemble_predicts_the_same(data, forest):
    ensemble = from_forest(forest)
    assert np.array_equal(loads(dumps(ensemble), Ensemble).predict(data[0]), ensemble.predict(data[0]))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda stored: stored[:-30], "damaged"),
        (lambda stored: stored[:200] + b"x" + stored[201:], "damaged"),
        (lambda stored: b"pickle", "not a Glycast model"),
        (lambda stored: stored.replace(b"MODEL-1", b"MODEL-2"), "newer"),
    ],
)
def test_an_unreadable_model_is_named_as_such(forest, damage, cause):
    with pytest.raises(UnreadableModelError, match=cause):
        loads(damage(dumps(from_forest(forest))), Ensemble)
