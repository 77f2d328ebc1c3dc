import math

import pytest

from core.errors import InputError
from core.history import History
from models.studies.low_soon.study import study
from tests.forecasting import patient
from tests.sensor_logs import wandering


def test_the_study_gives_both_algorithms_for_each_patient_and_no_own_rule_without_lows():
    histories = {name: patient(seed, sensor_minutes=15) for name, seed in (("a", 0), ("b", 3))} | {
        "c": wandering(300, days=2)
    }
    recalls, rules, warnings = study(histories, generations=4)
    assert [row[:2] for row in recalls.rows] == [
        [name, kind] for name in (*"abc", "Mean") for kind in ("Static", "Dynamic")
    ]
    assert math.isnan(recalls.rows[4][2])
    for row in recalls.rows[-2:]:
        assert all(low + no_low > 1.3 for low, no_low in zip(row[2::2], row[3::2], strict=True))
    assert all("glucose" in row[3] for row in rules.rows)
    rule_alone, *_, served = warnings.rows
    assert served[4] < rule_alone[4]


def test_a_study_without_sensor_readings_says_so():
    with pytest.raises(InputError, match="sensor readings"):
        study({"a": History.of([])})
