import numpy as np
import pytest

from core.clock import DAY, HOUR, MINUTE
from core.errors import InputError
from core.series import Series
from models.studies.night.paper import glucose_features, observations
from models.studies.night.study import CLASSIFIERS, combined_score, study
from tests.meter_logs import meter_log
from tests.sensor_logs import BEDTIME, history_of, sensor

AN_HOUR = 12  # readings


def three_days(*changes, **others):
    """Level, but for (hours from the middle day's bedtime, readings, mg/dL)."""
    values = np.full(3 * 24 * AN_HOUR, 120.0)
    for hours, readings, mg_dl in changes:
        values[(47 + hours) * AN_HOUR :][:readings] = mg_dl
    return history_of(sensor(values), **others)


def test_the_fourier_features_find_a_wave():
    hours = np.arange(8 * AN_HOUR) / AN_HOUR
    features = glucose_features(130 + 40 * np.sin(2 * np.pi * hours / 4) + 10 * np.sin(2 * np.pi * hours))
    assert features[0] == pytest.approx(130)
    assert features[8:10] + features[12:14] == pytest.approx([40, 10, 0.25, 1])


@pytest.mark.parametrize(
    ("change", "labels"),
    [
        ((3, 3, 60), [True, False, True]),
        ((3, 2, 60), [False, False, False]),
        ((1, 6, 60), [False, False, False]),
        ((3, 16, 200), [False, True, True]),
    ],
    ids=["low", "brief dip", "low before 01:00", "high"],
)
def test_the_night_is_labelled_from_one_to_five_and_leaves_the_features_alone(change, labels):
    rows, found = observations(three_days(change), 8)
    assert found.tolist() == [labels]
    assert rows.shape == (1, 19)
    assert rows.tolist() == observations(three_days(), 8)[0].tolist()


def test_a_day_is_dropped_only_from_windows_that_miss_two_hours():
    history = three_days((-7, 2 * AN_HOUR, np.nan))
    assert [len(observations(history, hours)[0]) for hours in (3, 8)] == [1, 0]


def test_only_carbs_after_a_low_count_as_rescue():
    carbs = Series(BEDTIME + DAY + np.array([-4 * HOUR, -2 * HOUR + 10 * MINUTE]), np.array([60.0, 15]))
    assert observations(three_days((-2, 3, 60), carbs=carbs), 8)[0][0, -1] == 15


def test_the_combined_score_is_the_papers():
    assert combined_score(0.8, 0.9, 0.4) == pytest.approx(1.0)


def test_the_study_compares_five_families_and_then_the_served_model(sleepers):
    best, families, ranking, calibration, alerts = study(sleepers, window_hours=[3], folds=2)
    assert [row[1] for row in families.rows if row[0] == "high"] == list(CLASSIFIERS)
    high = dict(zip(best.columns, next(row for row in best.rows if row[0] == "high"), strict=True))
    assert high["Combined"] == max(row[2] for row in families.rows if row[0] == "high")
    assert min(high["AUC"], high["AUC, later"]) > 0.7
    assert ranking.rows[-1][2] > ranking.rows[0][2]
    assert all(len(row) == len(table.columns) for table in (calibration, alerts) for row in table.rows)


def test_the_study_needs_a_sensor():
    with pytest.raises(InputError, match="sensor"):
        study({"meter": meter_log(100)})
