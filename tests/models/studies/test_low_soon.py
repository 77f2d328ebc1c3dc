import math

import numpy as np
import pytest

from core.errors import InputError
from core.history import History
from models.studies.low_soon.study import study
from models.studies.low_soon.unseen import Tally, tally
from tests.forecasting import patient
from tests.sensor_logs import sensor, wandering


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


def test_a_tally_counts_from_the_first_warning_and_rests_after_it():
    glucose = sensor([90] * 30 + [60] * 4 + [90] * 5)
    assert tally(glucose, np.isin(np.arange(len(glucose)), [2, 3, 26, 27, 31])) == Tally(1, [20], 1)


def test_a_study_without_sensor_readings_says_so():
    with pytest.raises(InputError, match="sensor readings"):
        study({"a": History.of([])})
