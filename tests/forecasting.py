"""Records and fitted models that the tests of the forecast and of the low warning share."""

from functools import cache

import numpy as np
from hypothesis import strategies as st

from core.clock import DAY, HOUR, MINUTE, zone_named
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY, simulate
from models import forecast, low_soon
from models.common import codec


@cache
def patient(seed, days=10, sensor_minutes=5):
    """A simulated patient who runs 20 mg/dL lower than most, and so has lows to learn from."""
    events = simulate(days, seed=seed, sensor_minutes=sensor_minutes)
    return History.of(
        Event(event.time, event.kind, max(event.value - 20, 39)) if event.kind is Kind.GLUCOSE else event
        for event in events
    )


def cohort():
    return [patient(0), patient(1), patient(2, sensor_minutes=15)]


def stored(model):
    return codec.loads(codec.dumps(model), type(model))


@cache
def forecaster():
    return stored(forecast.fit_population(cohort()))


@cache
def warner():
    return stored(low_soon.fit_population(cohort(), forecaster()))


@st.composite
def ragged_records(draw):
    """A history with gaps, a changing pace and any mix of entries, and some moments at or just after its readings."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    paces = draw(st.lists(st.sampled_from([1, 5, 15]), min_size=1, max_size=3))
    steps = np.repeat(paces, draw(st.sampled_from([1, 30, 400]))) * MINUTE
    steps += random.integers(-9, 10, len(steps)) + (random.random(len(steps)) < 0.01) * draw(
        st.sampled_from([HOUR, 3 * DAY])
    )
    times = MONDAY + 80 * DAY + steps.cumsum()  # just before the clocks go forward
    values = (100 + 45 * np.sin(times / (40 * MINUTE)) + random.normal(0, 3, len(times))).round()
    events = [Event(time, Kind.GLUCOSE, value) for time, value in zip(times.tolist(), values.tolist(), strict=True)]
    for kind in sorted(draw(st.sets(st.sampled_from([kind for kind in Kind if kind is not Kind.GLUCOSE])))):
        for time in random.integers(times[0] - DAY, times[-1] + HOUR, 60).tolist():
            unstated = kind in (Kind.CARBS, Kind.BOLUS, Kind.LONG_INSULIN) and random.random() < 0.2
            events.append(Event(time, kind, None if unstated else random.uniform(0, 30)))
    moments = np.unique([times[0], *random.choice(times, 6)]) + draw(st.sampled_from([0, 40]))
    return History.of(events, zone_named("Europe/Madrid")), moments


def views(history, moment):
    """All of the history, none of its future, and its rolling state: each must give the same answer at `moment`."""
    return history, history.between(0, moment + 1), history.between(0, moment + 1).rolling(moment)
