import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.clock import DAY, HOUR, MINUTE, zone_named
from core.events import Event, Kind
from core.history import History
from core.stacked_history import LONGEST_RUN, stack
from models import forecast, low_soon
from stream.processor.assessment import STACKED_KINDS
from tests.batches import CLOCKS_GO_FORWARD, models_of, record, stored_models, stored_models_of_0_1_0, with_falls
from tests.forecasting import ragged_records
from tests.harness import shipped

START = CLOCKS_GO_FORWARD - 4 * DAY
FIRST = CLOCKS_GO_FORWARD - 3 * HOUR  # an hour before midnight in Madrid


def figures(history, moments, personal):
    expected = forecast.predict(history, moments, shipped().forecast, personal)
    low = low_soon.predict(history, moments, expected, shipped().low_soon, None)
    lines = (expected.mg_dl, expected.lower, expected.upper, expected.dose_effect, expected.unfamiliar)
    return np.column_stack((*lines, low.urgency, low.probability, low.highest_odds()))


def assert_same_together_as_alone(patients):
    histories, moments, personal = zip(*patients, strict=True)
    stacked = stack(histories, moments, STACKED_KINDS)
    together = figures(stacked, stacked.moments, forecast.StackedPersonal(personal, stacked.owners))
    for index, (history, own, model) in enumerate(patients):
        unshared = History(history.zone, history.series, daily_units=history.daily_units)
        np.testing.assert_array_equal(together[stacked.owners == index], figures(unshared, np.array(own), model))


def patient(seed, zone, sensor_minutes=5, stored=None, keeps=lambda _event: True, daily_units=None):
    events = with_falls(record(seed, START, 4.2, zone, sensor_minutes), FIRST - seed * 20 * MINUTE)
    history = History.of(filter(keeps, events), zone_named(zone)).with_daily_units(daily_units)
    moments = history.glucose.between(FIRST, FIRST + 6 * HOUR).time.tolist()
    return history, moments, models_of(stored).personal.forecast


@pytest.fixture(scope="module")
def patients():
    def gaps(event):
        return not FIRST - 30 * HOUR < event.time < FIRST and not FIRST + HOUR < event.time < FIRST + 2 * HOUR

    def doses_only_tonight(event):
        return event.kind is Kind.GLUCOSE or event.time > FIRST - 6 * HOUR

    return [
        patient(0, "Europe/Madrid", stored=stored_models(0)),
        patient(1, "UTC", sensor_minutes=1),
        patient(2, "Asia/Kathmandu", sensor_minutes=15, stored=stored_models(1)),
        patient(3, "America/Los_Angeles", stored=stored_models_of_0_1_0()),
        patient(4, "Pacific/Kiritimati", stored=stored_models(2), keeps=gaps),
        patient(0, "Europe/Madrid", keeps=doses_only_tonight, daily_units=12),
        patient(1, "UTC", sensor_minutes=1, keeps=lambda event: event.time >= FIRST),
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_every_moment_of_a_night_gets_the_same_bits_together_as_alone(patients, order):
    assert patients[3][2].weight.any()
    assert_same_together_as_alone(patients[::order])


@pytest.mark.parametrize("row", [0, 1, 12, -1])
def test_a_live_reading_gets_the_same_bits_together_as_alone(patients, row):
    assert_same_together_as_alone([(history, [moments[row]], model) for history, moments, model in patients])


def test_a_batch_without_any_personal_model(patients):
    assert_same_together_as_alone([(history, moments[:3], None) for history, moments, _ in patients])


def test_the_longest_run_from_the_end_of_a_day_does_not_reach_the_next_patient(patients):
    history, _, model = patients[0]
    late, early = (START // DAY + 3) * DAY - 5 * MINUTE, (START // DAY + 2) * DAY
    assert_same_together_as_alone([(history, [first, first + LONGEST_RUN], model) for first in (late, early, late)])


def test_a_new_patient_borrows_nothing_from_the_one_before(patients):
    first_ever = History.of([Event(FIRST, Kind.GLUCOSE, 75), Event(FIRST, Kind.BOLUS, None)])
    assert_same_together_as_alone([patients[1], (first_ever, [FIRST], None), patients[0]])


@settings(max_examples=15)
@given(st.lists(ragged_records(), min_size=2, max_size=4))
def test_ragged_records_get_the_same_bits_together_as_alone(records):
    assert_same_together_as_alone(
        [
            (
                history,
                moments[moments >= moments[-1] - LONGEST_RUN].tolist(),
                models_of(stored_models(index) if index else None).personal.forecast,
            )
            for index, (history, moments) in enumerate(records)
        ]
    )
