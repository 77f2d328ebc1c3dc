"""One patient's part of a batch, in two halves, so that the models can run for all the patients between them."""

import logging
from dataclasses import dataclass

from sqlalchemy import Connection

from core.failures import redacted_traceback
from core.history import ALL_READINGS_FOR, History
from core.preferences import Preferences
from core.store import events, people
from core.store.states import StateRow
from models.bundle import Models
from stream.engine import decision_log, metrics
from stream.engine.admission import Admitted, admit
from stream.engine.caches import Histories, PatientModels
from stream.engine.envelope import CHAT_SOURCE, Envelope
from stream.engine.routing import Step
from stream.engine.snapshots import rolling_since
from stream.processor.policy.context import Decisions
from stream.processor.processing import Run, State, decide, forget_retracted, prepare, process
from stream.processor.routing.evaluation import Batch

log = logging.getLogger(__name__)

RETRY_TIMER_AFTER = 60  # seconds


@dataclass(slots=True)
class Prepared:
    row: StateRow
    state: State
    models: Models
    admitted: Admitted
    runs: list[Run]
    has_retractions: bool
    overtakes_queue: bool
    lacks_snapshot: bool
    newest_event_at: int  # before the batch


def load_state(
    connection: Connection, histories: Histories, row: StateRow, preferences_json: str, now: int
) -> tuple[State, bool]:
    """Also says whether the history had to be read from the rows of events."""
    preferences, alert_state = people.decoded(preferences_json), decision_log.alert_state_at(row, now)
    since = rolling_since(alert_state.newest_event_at, now)
    history, from_rows = histories.get(connection, row, preferences.zone, since)
    return State(preferences, history, alert_state), from_rows


def begin(
    connection: Connection,
    histories: Histories,
    patient_models: PatientModels,
    row: StateRow,
    preferences_json: str,
    envelopes: list[Envelope],
    now: int,
) -> Prepared:
    """Apply the retractions, and read all that the processor needs."""
    retracted = sum([events.retract(connection, e.patient, e.source, e.retract) for e in envelopes if e.retract])
    row.revision += bool(retracted)
    state, from_rows = load_state(connection, histories, row, preferences_json, now)
    newest = state.alert_state.newest_event_at
    complete_since = max(newest, now) - ALL_READINGS_FOR
    admitted = admit(connection, envelopes, state.history, complete_since) if envelopes else Admitted()
    overtakes_queue = {envelope.source for envelope in envelopes} == {CHAT_SOURCE}
    models = patient_models.get(connection, row)
    runs = prepare(state, models, admitted.arrivals)
    return Prepared(row, state, models, admitted, runs, bool(retracted), overtakes_queue, from_rows, newest)


def finish(prepared: Prepared, now: int, until: int) -> Step:
    """Decide, and run the timers up to `until`. It reads and writes nothing."""
    row, state, arrivals = prepared.row, prepared.state, prepared.admitted.arrivals
    before, overtakes_queue = state.history, prepared.overtakes_queue
    try:
        if prepared.has_retractions:
            forget_retracted(state, arrivals)
        decisions = decide(state, prepared.models, prepared.runs, until, overtakes_queue=overtakes_queue)
    except Exception as error:
        log.error(
            "patient %d: a model failed, so only thresholds are watched: %s", row.patient_id, redacted_traceback(error)
        )
        metrics.MODEL_FAILURES.inc()
        state = State(state.preferences, before, decision_log.alert_state_at(row, now))
        if prepared.has_retractions:
            forget_retracted(state, arrivals)
        decisions = process(state, None, arrivals, until, overtakes_queue=overtakes_queue, essentials_only=True)
    row.revision += bool(prepared.admitted.rows)
    return Step(state, Batch(before, arrivals, prepared.has_retractions), decisions, until)


def after_failure(row: StateRow, now: int, until: int) -> Step:
    """Nothing is decided, but an open incident must still reach those whose delay runs out."""
    history = History.of([])
    state = State(Preferences(), history, decision_log.alert_state_of(row))
    return Step(state, Batch(history), Decisions(wake_at=now + RETRY_TIMER_AFTER), until)
