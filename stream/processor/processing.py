"""The processor: a patient's state, new events and the time go in, decisions come out.

It has no clock and no I/O. Timers fire at the very second they are due, in order with the arrivals, so the
decisions do not depend on how arrivals are batched or on how often it is called.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.clock import CLOCK_SKEW, HOUR
from core.events import READINGS, Event, Kind
from core.history import History
from core.preferences import Preferences
from core.series import FRESH_FOR
from core.units import URGENT_HIGH_MG_DL
from models.bundle import Models, Population
from stream.processor.alert_state import SAME_MOMENT_WITHIN, AlertState, OpenEpisode
from stream.processor.arrival import Arrival
from stream.processor.assessment import Assessment, screen_together
from stream.processor.limits import high_limit, low_limit
from stream.processor.policy import pipeline
from stream.processor.policy.context import Decisions, PolicyContext
from stream.processor.readings import note_readings
from stream.processor.topics import Reading, Topic

LATE_MOMENTS_WITHIN = HOUR  # history is trimmed this far behind, since a delayed reading is assessed at its own time


@dataclass
class State:
    preferences: Preferences
    history: History
    alert_state: AlertState

    def __post_init__(self) -> None:
        self.history = self.history.with_daily_units(self.preferences.daily_units)


class Run(NamedTuple):
    """Arrivals that the models can assess at once, with the history that includes them."""

    arrivals: list[Arrival]
    history: History
    assessment: Assessment | None


def process(
    state: State,
    models: Models | None,
    arrivals: Sequence[Arrival],
    now: int,
    *,
    overtakes_queue: bool = False,
    essentials_only: bool = False,
) -> Decisions:
    """Advance the state through the arrivals, and through every timer that is due before `now`.

    With `overtakes_queue`, earlier readings may still be on their way, so the sensor is not called silent.
    With `essentials_only`, just the rules on readings run. That is the way on after another rule has failed.
    """
    runs = prepare(state, models, arrivals)
    return decide(state, models, runs, now, overtakes_queue=overtakes_queue, essentials_only=essentials_only)


def prepare(state: State, models: Models | None, arrivals: Sequence[Arrival]) -> list[Run]:
    """The first half of `process`, which changes nothing. A batch can `screen` all its runs before it decides."""
    history, runs = state.history, []
    for together in _runs(arrivals, state.alert_state.newest_event_at):
        history = history.extended([event for arrival in together for event in arrival.events])
        runs.append(Run(together, history, _assess(history, state.preferences, models, together)))
    return runs


def screen(runs: Iterable[Run], population: Population) -> None:
    """Makes deciding on these runs, of any patients, faster. The decisions stay the same."""
    screen_together([run.assessment for run in runs if run.assessment], population)


def decide(
    state: State,
    models: Models | None,
    runs: Sequence[Run],
    now: int,
    *,
    overtakes_queue: bool = False,
    essentials_only: bool = False,
) -> Decisions:
    """The second half of `process`."""
    alert_state, decisions, hour = state.alert_state, Decisions(), state.alert_state.newest_event_at // HOUR
    context = PolicyContext(alert_state.decided_until, state.preferences, alert_state, state.history, None, decisions)
    context.overtakes_queue, context.essentials_only = overtakes_queue, essentials_only
    context.assessment = _assess(state.history, state.preferences, models, [])
    for run in runs:
        _run_timers(context, run.arrivals[0].received)  # before a late event can change what they would have seen
        state.history = context.history = run.history
        context.assessment = run.assessment
        if run.assessment:
            decisions.assessments.append(run.assessment)
        for arrival in run.arrivals:
            if arrival is not run.arrivals[0]:
                _run_timers(context, arrival.received)
            context.now = alert_state.decided_until = max(alert_state.decided_until, arrival.received)
            alert_state.newest_event_at = _newest_event_after(arrival, alert_state.newest_event_at)
            context.arrival, context.arrived = arrival, note_readings(alert_state, arrival, state.history.glucose)
            pipeline.step(context)
    decisions.wake_at = _run_timers(context, now)
    if overtakes_queue:
        context.overtakes_queue = False
        decisions.wake_at = pipeline.next_timer(context)
    if alert_state.newest_event_at // HOUR != hour:
        state.history = state.history.rolling(alert_state.newest_event_at - LATE_MOMENTS_WITHIN)
    return decisions


def forget_retracted(state: State, arrivals: Sequence[Arrival]) -> None:
    """After events were deleted: a reading that was taken back neither keeps an episode going nor ends a low."""
    alert_state = state.alert_state

    def is_stored(reading: Reading) -> bool:
        start, end = reading.time - SAME_MOMENT_WITHIN, reading.time + CLOCK_SKEW + 1
        near = (state.history[kind].between(start, end) for kind in READINGS)
        return any(reading.mg_dl in series.value for series in near)

    if (test := alert_state.ketones) and test.mmol_l not in state.history[Kind.KETONES].value:
        alert_state.ketones = None
    alert_state.urgent_high_rests_until = 0  # it may rest on a ketone test that is gone; at worst an alert repeats
    if alert_state.second_sensor and not is_stored(alert_state.second_sensor):
        alert_state.second_sensor = None
    if alert_state.reading is None or is_stored(alert_state.reading):
        return
    alert_state.recent = list(filter(is_stored, alert_state.recent))
    if any(_newest_fresh(arrival, kind) for arrival in arrivals for kind in READINGS):
        return  # a correction: the reading that takes its place decides
    reading, unit = alert_state.reading, state.preferences.unit
    modes, now = alert_state.modes(alert_state.decided_until), alert_state.decided_until
    alert_state.extreme_high = None
    if reading is None or not unit.is_over(reading.mg_dl, URGENT_HIGH_MG_DL):
        alert_state.very_high = None
    if reading is None or not unit.is_over(reading.mg_dl, high_limit(state.preferences, modes, now)):
        alert_state.high = None
    if reading is None or not unit.is_under(reading.mg_dl, low_limit(state.preferences, modes, now)):
        alert_state.low = None
    elif alert_state.low is None:
        sent_at = alert_state.last_sent(Topic.LOW, Topic.URGENT_LOW)
        alert_state.low = OpenEpisode(reading.time, min(reading.time, sent_at), reading.time, reading.time)
        alert_state.low_restored = True


def _runs(arrivals: Sequence[Arrival], newest_event_at: int) -> Iterator[list[Arrival]]:
    """Runs of arrivals that the models can assess at once. A late event starts a run, so no earlier step sees it."""
    run: list[Arrival] = []
    for arrival in arrivals:
        if run and arrival.events and arrival.events[0].time <= newest_event_at:
            yield run
            run = []
        run.append(arrival)
        newest_event_at = _newest_event_after(arrival, newest_event_at)
    if run:
        yield run


def _newest_event_after(arrival: Arrival, newest_event_at: int) -> int:
    for event in reversed(arrival.events):
        if event.time <= arrival.received + CLOCK_SKEW:
            return max(newest_event_at, event.time)
    return newest_event_at


def _assess(
    history: History, preferences: Preferences, models: Models | None, run: Sequence[Arrival]
) -> Assessment | None:
    if models is None:
        return None
    moments = {event.time for arrival in run if (event := _newest_fresh(arrival, Kind.GLUCOSE))}
    return Assessment(history, models, preferences, sorted(moments))


def _newest_fresh(arrival: Arrival, kind: Kind) -> Event | None:
    for event in reversed(arrival.events):
        if event.kind is kind:
            return event if arrival.received - event.time <= FRESH_FOR else None
    return None


def _run_timers(context: PolicyContext, until: int) -> int | None:
    """Run a policy step at each timer before `until`, and return when the next timer is due."""
    context.arrival, context.arrived = None, frozenset()
    while (due := pipeline.next_timer(context)) is not None and due < until:
        context.now = context.alert_state.decided_until = due
        pipeline.step(context)
    return due
