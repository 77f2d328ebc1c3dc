import numpy as np
import pytest

from core.analysis.dose_checks import excess_insulin
from core.analysis.dosing import Dosing, dosing_at, last_dose, surplus, usual_dosing
from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY, simulate
from tests.dose_logs import dosed_days, micro_boluses

NOON = MONDAY + 12 * HOUR


def learned(events):
    return dosing_at(History.of(events), NOON)


def test_an_empty_record_has_the_prior():
    assert learned([]) == Dosing()


def test_before_the_first_bolus_the_background_insulin_scales_the_prior():
    child = learned([Event(MONDAY - 20 * HOUR, Kind.LONG_INSULIN, 5)])
    assert (child.usual_units, child.grams_per_unit, child.mg_dl_per_unit) == (1.25, 50, 170)


@pytest.mark.parametrize("grams_per_unit", [4, 10, 40])
def test_doses_and_ratio_are_learned_for_an_adult_and_for_a_child(grams_per_unit):
    dosing = learned(dosed_days(grams_per_unit=grams_per_unit))
    assert (dosing.usual_units, dosing.largest_units) == (60 / grams_per_unit, 80 / grams_per_unit)
    assert dosing.grams_per_unit == pytest.approx(grams_per_unit, rel=0.05)
    assert dosing.mg_dl_per_unit == pytest.approx(4 * grams_per_unit, rel=0.05)


def test_corrections_move_the_sensitivity():
    def with_corrections(end_mg_dl):
        events = dosed_days(20)
        for start in range(MONDAY - 20 * DAY + 3 * HOUR, MONDAY, DAY):
            events += [Event(start, Kind.BOLUS, 3), Event(start, Kind.GLUCOSE, 280)]
            events.append(Event(start + 3 * HOUR, Kind.GLUCOSE, end_mg_dl))
        return learned(events).mg_dl_per_unit

    assert with_corrections(100) > 1.5 * with_corrections(230)


def test_micro_boluses_and_steps_pass_for_neither_doses_nor_meals():
    steps = [
        Event(start + step * 15 * MINUTE, kind, amount)
        for start in range(MONDAY - 10 * DAY + 2 * HOUR, MONDAY, DAY)
        for step in range(8)
        for kind, amount in ((Kind.BOLUS, 3), (Kind.CARBS, 30))
    ]
    for more in (steps, micro_boluses(MONDAY - 10 * DAY, MONDAY)):
        dosing = learned(dosed_days() + more)
        assert (dosing.usual_units, dosing.usual_grams) == (6, 60)


def test_an_accident_does_not_become_usual():
    dosing = learned([*dosed_days(), Event(MONDAY - 3 * DAY + 22 * HOUR, Kind.BOLUS, 24)])
    assert (dosing.largest_units, dosing.large_units) == (24, 8)
    assert dosing.high_surplus_units < 3


def test_a_dose_that_is_active_at_midnight_is_not_learned_from():
    assert learned([*dosed_days(), Event(MONDAY - 10 * MINUTE, Kind.BOLUS, 20)]) == learned(dosed_days())


def test_the_rolling_state_learns_what_the_whole_record_does():
    basal = [Event(MONDAY + hour * HOUR, Kind.BASAL_RATE, 0.5 + hour % 7 / 10) for hour in range(0, 26 * 24, 5)]
    whole, late = History.of(simulate(26, seed=2) + basal), MONDAY + 25 * DAY - 1
    assert usual_dosing(whole.rolling(late), late // DAY) == dosing_at(whole, late) != Dosing()


def test_the_surplus_is_monotone_in_the_amounts_and_the_same_in_any_batch():
    random, moments = np.random.default_rng(0), np.arange(NOON, NOON + 16 * HOUR, 25 * MINUTE)
    for _ in range(20):
        kinds = random.choice([Kind.BOLUS, Kind.CARBS, Kind.LOW_TREATMENT], 4).tolist()
        added = [Event(NOON + int(random.integers(11 * HOUR)), Kind(kind), random.uniform(1, 40)) for kind in kinds]
        history = History.of(dosed_days() + added)
        before, after = surplus(History.of(dosed_days() + added[1:]), moments), surplus(history, moments)
        sign, today = (1 if added[0].kind is Kind.BOLUS else -1), moments < MONDAY + DAY
        assert (sign * (after.units - before.units)[today] >= 0).all() and (after.units != before.units).any()
        assert (sign * (after.unusual_units - before.unusual_units)[today] >= 0).all()
        assert [surplus(history, moments[[row]]).units[0] for row in (3, 35)] == after.units[[3, 35]].tolist()


def test_the_last_dose_passes_over_micro_boluses_but_not_a_small_dose_that_stands_alone():
    meal_dose, small = Event(NOON - 4 * HOUR, Kind.BOLUS, 4), Event(NOON, Kind.BOLUS, 0.5)
    assert last_dose(History.of([*dosed_days(), meal_dose, *micro_boluses(MONDAY, NOON)]), NOON) == meal_dose
    assert last_dose(History.of([*dosed_days(), meal_dose, small]), NOON) == small
    assert last_dose(History.of([]), NOON) is None


def test_a_small_childs_empty_record_takes_its_limits_from_the_stated_insulin_of_a_day():
    now = MONDAY + 12 * HOUR

    def is_excess(units, daily_units):
        history = History.of([]).with_daily_units(daily_units).extended([Event(now, Kind.BOLUS, units)]).rolling(now)
        return excess_insulin(history, now, now) is not None

    assert [is_excess(units, 10) for units in (1, 2, 5)] == [False, False, True]
    assert not is_excess(5, None)
