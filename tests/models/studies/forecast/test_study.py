import numpy as np
import pytest

from core.clock import HOUR
from core.errors import InputError
from core.history import History
from models.studies.forecast.paper import PAPER_COLUMNS_OF_CASE, ZONES, clarke_zones, inputs
from models.studies.forecast.study import study
from tests.forecasting import patient
from tests.sensor_logs import wandering


@pytest.mark.parametrize(
    ("measured", "predicted", "zone"),
    [
        (100, 120, "A"),
        (45, 70, "A"),
        (100, 121, "B"),
        (100, 210, "C"),
        (175, 72, "B"),
        (160, 40, "C"),
        (250, 150, "D"),
        (55, 100, "D"),
        (60, 180, "E"),
        (200, 70, "E"),
    ],
)
def test_the_clarke_grid_names_the_zone(measured, predicted, zone):
    assert ZONES[clarke_zones(np.array([measured]), np.array([predicted]))[0]] == zone


def test_the_papers_inputs_read_nothing_after_their_moment():
    history = patient(0)
    moment = history.glucose.time[[440]]
    rows = inputs(history, moment, 2 * HOUR)
    assert rows.shape == (1, PAPER_COLUMNS_OF_CASE[3])
    assert np.array_equal(rows, inputs(history.between(0, moment[0] + 1), moment, 2 * HOUR))


def test_each_group_gets_its_cases_and_errors_grow_with_the_horizon():
    histories = {"a": patient(0, days=4, sensor_minutes=15), "b": wandering(140, days=5), "c": wandering(120, days=5)}
    paper, served = study(histories, trees=3, folds=2)
    assert sorted({(*row[:2], row[3]) for row in paper.rows}) == [("A", 1, 1), ("A", 2, 1), ("A", 3, 1), ("C", 1, 2)]
    for row in paper.rows:
        assert sum(row[6:9]) == pytest.approx(1) and sum(row[11:14]) == pytest.approx(1)
    assert paper.rows[-4][4] < paper.rows[-1][4]
    assert [row[0] for row in served.rows] == ["Population"] * 4 + ["Blended"] * 4


def test_a_study_without_sensor_readings_says_so():
    with pytest.raises(InputError, match="sensor readings"):
        study({"a": History.of([])})
