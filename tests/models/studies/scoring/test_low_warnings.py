import numpy as np
import pytest

from core.clock import MINUTE
from models.studies.scoring.low_warnings import score_warnings, warning_times
from tests.sensor_logs import sensor


@pytest.mark.parametrize(
    ("values", "minutes"),
    [([75] * 24, [0, 55, 110]), ([75, 85] * 6, [0]), ([65] + [75] * 6, [20]), ([100] * 3, [])],
    ids=["stays under", "hovers", "after a low", "never fires"],
)
def test_a_baseline_rests_as_glycast_does(values, minutes):
    glucose = sensor(values, start=0)
    assert (warning_times(glucose, glucose.value < 80) / MINUTE).tolist() == minutes


def test_the_lead_counts_from_the_first_warning_in_the_hour_before_a_low():
    glucose = sensor([90] * 30 + [60] * 4 + [90] * 14)  # four hours
    sent = warning_times(glucose, np.isin(np.arange(len(glucose)), [2, 3, 26, 27, 31]))
    assert score_warnings([glucose], {"rule": [sent]}).to_numpy().tolist() == [["rule", 1, 1, 20, pytest.approx(6)]]
