import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis.metrics import Range, measure, rounded_percents
from core.analysis.targets import STANDARD
from core.clock import DAY, HOUR, MINUTE
from core.series import EMPTY, Series


def hours(levels, every=5, start=0):
    """Each level for an hour."""
    time = np.arange(0, len(levels) * HOUR, every * MINUTE)
    return Series(start + time, np.array(levels, dtype=float)[time // HOUR])


@pytest.mark.parametrize("every", [1, 5, 15])
def test_each_limit_falls_in_the_range_that_the_consensus_gives_it(every):
    found = measure(hours([53, 54, 69, 70, 100, 180, 181, 250, 251, 400], every), 0, 10 * HOUR)
    assert list(found.time_in.values()) == pytest.approx([0.1, 0.2, 0.3, 0.2, 0.2])
    assert found.wear == 1
    assert found.gri == 100


def test_the_indices_match_a_worked_example():
    found = measure(hours([50, 60] + [120] * 15 + [200, 200, 300]), 0, 20 * HOUR)
    assert found.mean_mg_dl == pytest.approx(130.5)
    assert found.gmi_percent == pytest.approx(6.43, abs=0.005)
    assert found.cv == pytest.approx(50.74 / 130.5, abs=0.001)
    assert found.gri == pytest.approx(3 * 5 + 2.4 * 5 + 0.8 * 10 + 1.6 * 5)
    assert [band for band, target in STANDARD.by_range.items() if found.meets(target)] == [Range.IN_RANGE, Range.HIGH]


def test_the_risk_indices_reach_a_hundred_at_the_ends_of_the_scale():
    found = measure(hours([20, 600, 112.5, 112.5]), 0, 4 * HOUR)
    assert (found.lbgi, found.hbgi) == pytest.approx((25, 25), abs=0.1)


def test_a_faster_sensor_weighs_no_more_than_a_slow_one():
    both = hours([100] * 12, every=15).joined(hours([200] * 12, every=1, start=12 * HOUR))
    found = measure(both, 0, DAY)
    assert (found.mean_mg_dl, found.wear) == pytest.approx((150, 1), rel=0.01)


@pytest.mark.parametrize("every", [1, 5, 15])
def test_a_gap_lowers_the_wear_and_is_not_credited_to_the_reading_before_it(every):
    found = measure(hours([60] * 6, every).joined(hours([120] * 6, every, start=18 * HOUR)), 0, DAY)
    assert (found.wear, found.time_in[Range.LOW]) == (0.5, 0.5)


def test_single_missed_readings_lower_the_wear():
    whole = hours([100] * 24)
    kept = np.arange(len(whole)) % 4 != 2
    assert measure(Series(whole.time[kept], whole.value[kept]), 0, DAY).wear == 0.75


@pytest.mark.parametrize(("worn", "days", "enough"), [(10, 14, True), (9, 14, False), (13, 13, False)])
def test_a_period_is_representative_from_two_weeks_at_seventy_percent(worn, days, enough):
    assert measure(hours([100] * 24 * worn, every=15), 0, days * DAY).is_representative is enough


def test_no_reading_gives_no_metrics_and_one_reading_gives_its_own_value():
    assert measure(EMPTY, 0, DAY) is None
    assert measure(hours([90]), 0, 1).mean_mg_dl == 90


@given(st.lists(st.integers(0, 5000), min_size=5, max_size=5).filter(any), st.integers(0, 1))
def test_rounded_shares_add_up_to_100_and_each_stays_next_to_its_true_value(counts, decimals):
    percents = rounded_percents(dict(zip(Range, counts, strict=True)), decimals).values()
    assert sum(percents) == pytest.approx(100)
    for percent, count in zip(percents, counts, strict=True):
        assert abs(percent - 100 * count / sum(counts)) < 10**-decimals
        assert count or not percent


def test_gmi_in_mmol_per_mol():
    assert round(measure(hours([180]), 0, DAY).gmi_mmol_mol) == 60


@pytest.mark.parametrize(("interval", "extra"), [(5, [1]), (15, [1, 3])])
def test_extra_readings_between_a_sensors_own_do_not_look_like_a_faster_sensor_with_gaps(interval, extra):
    minutes = [start + after for start in range(0, 24 * 60, interval) for after in (0, *extra)]
    glucose = Series.of([60 * minute for minute in minutes], [100.0] * len(minutes))
    assert measure(glucose, 0, DAY).wear == pytest.approx(1)
