from itertools import groupby, pairwise
from zoneinfo import ZoneInfo

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.clock import DAY, END_OF_TIME, HOUR, MINUTE
from core.events import Event, Kind
from core.history import History
from core.preferences import Preferences
from glycast.demo.simulation import MONDAY, simulate
from models.bundle import Models
from stream.engine import decision_log
from stream.engine.envelope import Entry, Envelope
from stream.engine.transaction import Engine
from stream.processor.alert_state import AlertState
from stream.processor.processing import Arrival, State, process
from tests.harness import add_person, shipped

ZONE = "America/New_York"
CLOCKS_GO_FORWARD = 1_772_953_200  # 2026-03-08 07:00 UTC
START = CLOCKS_GO_FORWARD - DAY


def eventful(seed, late=(), gap_at=60):
    """Two days with lows, highs and a gap. Arrivals whose number is in `late` are delayed, by up to hours."""
    events = simulate(2, seed=seed, start=START, zone=ZoneInfo(ZONE), sensor_minutes=15)
    events = [
        Event(e.time, e.kind, min(400.0, max(40.0, 2 * e.value - 150))) if e.kind is Kind.GLUCOSE else e for e in events
    ]
    arrivals = [Arrival(time, list(together)) for time, together in groupby(events, lambda event: event.time)]
    del arrivals[gap_at : gap_at + 4]
    delays = dict(late)
    delayed = [Arrival(each.received + delays.get(number, 0), each.events) for number, each in enumerate(arrivals)]
    return sorted(delayed, key=lambda arrival: arrival.received)


def new_state():
    return State(Preferences(timezone=ZONE), History.of([], ZoneInfo(ZONE)), AlertState())


def said(decisions):
    risks = [
        (moment, assessment.block.probability[row].tolist(), assessment.forecast.mg_dl[row].tolist())
        for assessment in decisions.assessments
        for row, moment in enumerate(assessment.moments.tolist())
    ]
    return decisions.alerts, decisions.check_ins, decisions.outcomes, risks


lateness = st.lists(st.tuples(st.integers(0, 190), st.integers(1, 3 * HOUR)), max_size=8)
cuts = st.sets(st.integers(1, 185), max_size=25)


@settings(max_examples=15)
@given(st.integers(0, 99), lateness, cuts, st.integers(0, 14 * MINUTE))
def test_decisions_do_not_depend_on_batching_or_on_when_the_clock_is_looked_at(seed, late, cut_at, idle):
    arrivals, models, end = eventful(seed, late), Models(shipped()), START + 3 * DAY
    whole = said(process(new_state(), models, arrivals, end))
    state, parts = new_state(), []
    for first, last in pairwise([0, *sorted(cut_at), len(arrivals)]):
        now = min(arrivals[last - 1].received + idle, arrivals[last].received) if last < len(arrivals) else end
        parts.append(said(process(state, models, arrivals[first:last], now)))
    assert tuple([each for part in parts for each in part[column]] for column in range(4)) == whole
    assert all(whole)


@settings(max_examples=6)
@given(st.integers(0, 99), lateness, cuts)
def test_decisions_do_not_depend_on_a_restart(db, seed, late, restart_at):
    arrivals, end = eventful(seed, late), START + 3 * DAY
    expected = process(new_state(), Models(shipped()), arrivals, end)
    patient = add_person(db, timezone=ZONE).id
    envelopes = [
        Envelope(patient=patient, received=each.received, source="test", events=tuple(map(Entry.of, each.events)))
        for each in arrivals
    ]
    for first, last in pairwise([0, *sorted(restart_at), len(envelopes)]):
        Engine(db, shipped()).apply(envelopes[first:last], envelopes[last - 1].received)
    Engine(db, shipped()).apply([], end, [patient])
    with db.read() as connection:
        assert decision_log.alerts(connection, patient, 0, END_OF_TIME) == expected.alerts
        check_ins, outcomes = zip(*decision_log.check_ins(connection, patient, 0, END_OF_TIME), strict=True)
    assert (list(check_ins), list(outcomes)) == (expected.check_ins, expected.outcomes)


@pytest.mark.parametrize("sensor_minutes", [1, 5])
def test_the_rolling_state_stays_bounded(sensor_minutes):
    events = simulate(32, sensor_minutes=sensor_minutes)
    state, sizes = State(Preferences(), History.of([]), AlertState()), []
    for day, together in groupby(events, lambda event: event.time // DAY):
        process(state, None, [Arrival((day + 1) * DAY, list(together))], (day + 1) * DAY)
        sizes.append(sum(map(len, state.history.series.values())))
    assert sizes[-1] == pytest.approx(sizes[-7], rel=0.01)
    assert sizes[-1] < 4000
    assert state.history.glucose.time[0] > MONDAY + 7 * DAY
    assert len(msgspec.json.encode(state.alert_state)) < 2000
