import pytest

from core.errors import InputError
from core.history import History
from models.studies.patterns.study import study
from tests.meal_logs import planted


def test_the_study_shows_that_shuffled_rows_flatter_a_tree_grown_on_noise():
    def by_chance(seed):
        return planted(40, lambda day, _, hour: 210 if hash((seed, day, hour)) % 7 < 3 else 140, seed)

    summary, *_, importances = study({"a": by_chance(0), "b": by_chance(1), "no meals": History.of([])})
    high = dict(zip(summary.columns, summary.rows[1], strict=True))
    assert high["AUC, shuffled"] > high["AUC, later days"] + 0.1
    assert "no meals" in summary.note
    assert sum(row[2] for row in importances.rows) == pytest.approx(1)


def test_a_study_without_meals_is_refused():
    with pytest.raises(InputError, match="logged meals"):
        study({"a": History.of([])})
