import numpy as np
import pytest

from core.analysis.physiology import (
    NOTHING_AHEAD,
    hovorka_appearance,
    lehmann_course,
    plasma_insulin,
    plasma_insulin_course,
)
from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY

EACH_MINUTE = MONDAY + np.arange(0, 4 * DAY, MINUTE)
UNITS_CLEARED_PER_MU_L = 0.138 * 0.12 * 70 / 1000  # in a minute


def logged(*entries):
    return History.of(Event(MONDAY + after, kind, value) for after, kind, value in entries)


@pytest.mark.parametrize(
    "entries",
    [
        [(0, Kind.BOLUS, 6.0)],
        [(0, Kind.LONG_INSULIN, 6.0)],
        [(0, Kind.BASAL_RATE, 1.0), (2 * HOUR, Kind.BASAL_RATE, 0.4), (12 * HOUR, Kind.BASAL_RATE, 0.0)],
    ],
)
def test_all_insulin_that_is_given_is_cleared(entries):
    assert plasma_insulin(logged(*entries), EACH_MINUTE).sum() * UNITS_CLEARED_PER_MU_L == pytest.approx(6, rel=0.003)


def test_plasma_insulin_follows_hovorkas_equations():
    first, second, level, stepped = 5.0, 0.0, 0.0, []
    for _ in range(4 * HOUR):
        stepped.append(level)
        level += (second / 55 * 1000 / 8.4 - 0.138 * level) / 60
        second += (first - second) / 55 / 60
        first += (1.2 / 60 - first / 55) / 60
    history = logged((0, Kind.BOLUS, 5.0), (0, Kind.BASAL_RATE, 1.2))
    assert plasma_insulin(history, EACH_MINUTE[:240]) == pytest.approx(stepped[::60], abs=0.02)


def test_a_long_acting_dose_peaks_after_eight_hours_and_still_works_a_day_later():
    level = plasma_insulin(logged((0, Kind.LONG_INSULIN, 20.0)), EACH_MINUTE)
    assert level.argmax() // 60 == 8
    assert level[1440] > level.max() / 3


def test_hovorkas_gut_passes_on_four_fifths_of_a_meal_and_peaks_at_40_minutes():
    rate = hovorka_appearance(logged((0, Kind.CARBS, 50.0)), EACH_MINUTE)
    assert rate.sum() == pytest.approx(40, rel=0.001)
    assert rate.argmax() == 40


@pytest.mark.parametrize("grams", [0.0, 1.0, 10.7, 10.8, 10.9, 60.0, 300.0])
def test_lehmanns_gut_passes_on_the_whole_meal_and_never_faster_than_the_stomach(grams):
    rate, appeared = lehmann_course(logged((0, Kind.CARBS, grams)), EACH_MINUTE[:1440], NOTHING_AHEAD)
    assert rate.sum() == pytest.approx(grams, rel=0.001)
    assert appeared[:, 0] == pytest.approx(rate.cumsum() - rate[:, 0] / 2, abs=0.01)
    assert rate.min() > -1e-9 and rate.max() <= 0.36


def test_a_course_is_what_would_follow_if_nothing_more_were_logged():
    known = [(0, Kind.BOLUS, 4.0), (0, Kind.CARBS, 40.0), (0, Kind.BASAL_RATE, 1.0)]
    later = [(HOUR, kind, 3.0) for _, kind, _ in known]
    moment, ahead = np.array([MONDAY + 20 * MINUTE]), np.arange(-30, 121, 15) * MINUTE
    insulin = plasma_insulin_course(logged(*known, *later), moment, ahead)
    rate, _ = lehmann_course(logged(*known, *later), moment, ahead)
    assert insulin[0] == pytest.approx(plasma_insulin(logged(*known), moment + ahead))
    assert rate[0] == pytest.approx(lehmann_course(logged(*known), moment + ahead, NOTHING_AHEAD)[0][:, 0])


def test_an_entry_without_an_amount_counts_as_nothing():
    history = logged((0, Kind.BOLUS, None), (0, Kind.CARBS, None), (0, Kind.LONG_INSULIN, None))
    assert not plasma_insulin(history, EACH_MINUTE).any()
    assert not hovorka_appearance(history, EACH_MINUTE).any()
    assert not np.any(lehmann_course(history, EACH_MINUTE, NOTHING_AHEAD))


def test_the_rolling_state_gives_the_same_insulin_to_the_last_bit():
    history = logged((0, Kind.BASAL_RATE, 1.0), (HOUR, Kind.LONG_INSULIN, 9.0), (3 * DAY, Kind.BASAL_RATE, 0.5))
    moments = EACH_MINUTE[::120]
    alone = [plasma_insulin(history.rolling(moment), np.array([moment]))[0] for moment in moments]
    assert alone == plasma_insulin(history, moments).tolist()
