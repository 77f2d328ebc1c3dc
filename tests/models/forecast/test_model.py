from functools import cache

import numpy as np
import pytest
from hypothesis import given
from msgspec.structs import replace

from core.clock import DAY, HOUR, MINUTE
from core.errors import InputError
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY
from models.forecast import fit_personal, fit_population, predict
from models.forecast.examples import examples
from models.forecast.features import features
from tests.forecasting import forecaster, patient, ragged_records, stored, views
from tests.sensor_logs import history_of, sensor

CUT = MONDAY + 10 * DAY


@cache
def swinging():
    """Unlike anyone in the cohort, this patient's glucose follows a three-hour wave."""
    steps = np.arange(13 * 96)
    return history_of(
        sensor(150 + 50 * np.sin(steps * np.pi / 6) + np.random.default_rng(0).normal(0, 3, len(steps)), 15)
    )


@cache
def own_model():
    return stored(fit_personal(swinging().between(0, CUT), forecaster(), None))


def lines(forecast):
    return np.stack((forecast.lower, forecast.mg_dl, forecast.upper), axis=1)


def rmse(history, personal=None, since=0):
    moments, outcomes = examples(history.glucose.between(since, 2 * MONDAY))
    return np.sqrt(((predict(history, moments, forecaster(), personal).mg_dl - outcomes) ** 2).mean(axis=0))


@given(ragged_records())
def test_an_answer_is_the_same_alone_without_the_future_and_from_the_rolling_state(record):
    history, moments = record
    rows, batch = features(history, moments), lines(predict(history, moments, forecaster(), own_model()))
    assert np.isfinite(batch).all() and (np.diff(batch, axis=1) >= 0).all()
    for row, moment in enumerate(moments.tolist()):
        for view in views(history, moment):
            assert np.array_equal(features(view, moments[[row]])[0], rows[row])
            assert np.array_equal(lines(predict(view, moments[[row]], forecaster(), own_model()))[0], batch[row])


def test_a_long_batch_over_weeks_gives_the_answers_of_the_live_service():
    history = patient(3, days=26)
    batch = lines(predict(history, history.glucose.time, forecaster(), own_model()))
    for row in (2048, 4096, len(batch) - 1):
        moment = history.glucose.time[[row]]
        assert np.array_equal(
            lines(predict(history.rolling(moment[0]), moment, forecaster(), own_model()))[0], batch[row]
        )


@pytest.mark.parametrize("sensor_minutes", [1, 5, 15])
def test_a_stranger_is_forecast_better_than_by_the_last_value(sensor_minutes):
    history = patient(4, days=4, sensor_minutes=sensor_minutes)
    moments, outcomes = examples(history.glucose)
    unchanged = history.glucose.held(moments, 0)[:, None]
    assert (rmse(history) < 0.8 * np.sqrt(((unchanged - outcomes) ** 2).mean(axis=0))).all()


def test_the_band_holds_about_four_outcomes_in_five_of_a_stranger():
    history = patient(3, days=26)
    moments, outcomes = examples(history.glucose)
    said = predict(history, moments, forecaster(), None)
    assert ((said.lower <= outcomes) & (outcomes <= said.upper)).mean() == pytest.approx(0.8, abs=0.08)


@pytest.mark.parametrize(("kind", "amount", "direction"), [(Kind.CARBS, 60.0, 1), (Kind.BOLUS, 6.0, -1)])
def test_carbs_raise_the_forecast_and_insulin_lowers_it(kind, amount, direction):
    history, moment = patient(4, days=4), np.array([MONDAY + 3 * DAY + 17 * HOUR])
    logged = history.extended([Event(int(moment[0]) - 10 * MINUTE, kind, amount)])
    with_entry, without = (predict(each, moment, forecaster(), None).mg_dl[0, -1] for each in (logged, history))
    assert (with_entry - without) * direction > 0


def test_absurd_entries_leave_the_forecast_within_the_range_of_a_sensor():
    history = History.of([Event(MONDAY, Kind.BOLUS, 500.0), Event(MONDAY + HOUR, Kind.GLUCOSE, 45.0)])
    said = lines(predict(history, history.glucose.time, forecaster(), own_model()))
    assert said.min() >= 39 and said.max() <= 401


def test_there_is_no_forecast_before_the_first_reading():
    moments = np.array([MONDAY - 1, MONDAY])
    assert np.isnan(predict(patient(0), moments, forecaster(), None).mg_dl[:, 0]).tolist() == [True, False]
    assert np.isnan(predict(History.of([]), moments, forecaster(), own_model()).mg_dl).all()


def test_a_personal_model_wins_on_the_later_days_of_an_unusual_patient():
    assert (rmse(swinging(), own_model(), CUT) < 0.6 * rmse(swinging(), None, CUT)).all()


def test_a_personal_model_stays_until_there_are_days_that_it_has_not_seen():
    assert fit_personal(swinging().between(0, CUT), forecaster(), own_model()) is own_model()


def test_a_personal_model_that_has_gone_wrong_is_replaced():
    wrong = replace(own_model(), weight=-own_model().weight)
    assert fit_personal(swinging(), forecaster(), wrong).trained_until == swinging().glucose.time[-1]


def test_habits_that_ended_before_the_later_days_earn_no_personal_model():
    ordinary = patient(5, sensor_minutes=15).between(MONDAY + 7 * DAY, CUT)
    changed = swinging().between(0, MONDAY + 7 * DAY).extended(ordinary.events())
    assert fit_personal(changed, forecaster(), None) is None


@pytest.mark.parametrize("hours", [0, 1, 6])
def test_too_little_data_gives_no_personal_model_and_no_population(hours):
    history = patient(0).between(0, MONDAY + hours * HOUR)
    assert fit_personal(history, forecaster(), None) is None
    with pytest.raises(InputError, match="needs 500 sensor readings"):
        fit_population([history])


def test_fitting_is_seeded():
    first, second = (fit_population([patient(0, days=3)]) for _ in range(2))
    assert np.array_equal(first.band, second.band)


@pytest.mark.parametrize("kind", [Kind.CARBS, Kind.LOW_TREATMENT, Kind.BOLUS, Kind.LONG_INSULIN, Kind.BASAL_RATE])
def test_the_learned_models_read_no_entry_of_the_log(kind):
    history, moment = patient(4, days=4), np.array([MONDAY + 3 * DAY + HOUR])
    logged = history.extended([Event(int(moment[0]) - hours * HOUR, kind, 5.0) for hours in (0, 2, 30)])
    assert np.array_equal(features(history, moment), features(logged, moment))


def test_no_outcome_is_made_up_across_a_gap_or_past_the_end():
    moments, outcomes = examples(sensor([100, 110, 120, np.nan, np.nan, 150, 160], every=15), np.array([15 * MINUTE]))
    assert ((moments - MONDAY) // MINUTE).tolist() == [0, 15, 75]
    assert outcomes[:, 0].tolist() == [110, 120, 160]
