"""The processor joined to the store.

One call is one transaction: a batch's events, each patient's alert state and the outgoing messages commit
together or not at all. Applying an envelope twice changes nothing, so callers simply retry.
"""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import msgspec
from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from core.clock import CLOCK_SKEW, END_OF_TIME
from core.errors import InputError
from core.failures import DATABASE_LOCKED, redacted_traceback
from core.history import ALL_READINGS_FOR, History
from core.preferences import Preferences
from core.series import FRESH_FOR
from core.store import events, imports, outbox, people, routing_states, states
from core.store.database import LOCK_WAIT_SECONDS, Database
from core.store.states import StateRow
from models.bundle import Models, Population
from stream.engine import decision_log, incident_log, metrics, routing
from stream.engine.admission import Admitted, admit
from stream.engine.caches import Histories, PatientModels
from stream.engine.envelope import CHAT_SOURCE, Envelope
from stream.engine.incident_log import UNKNOWN_PATIENT as UNKNOWN_PATIENT
from stream.engine.routing import Step
from stream.processor import rewinding
from stream.processor.alert_state import AlertState
from stream.processor.policy.context import Decisions
from stream.processor.processing import State, forget_retracted, process
from stream.processor.routing.context import RoutingContext
from stream.processor.routing.evaluation import Batch

log = logging.getLogger(__name__)
T = TypeVar("T")

RETRY_TIMER_AFTER = 60  # seconds
RETRY_LOCKED_SECONDS = 0.1


@dataclass
class Applied:
    stored: dict[int, int] = field(default_factory=dict)  # by patient: how many events were new
    failed: dict[int, str] = field(default_factory=dict)  # by patient: why their envelopes were not applied
    alerts: int = 0
    locked: set[int] = field(default_factory=set)  # patients left untouched, because another transaction holds them


class Engine:
    def __init__(
        self, db: Database, population: Population, *, cached_patients: int = 20_000, cached_model_megabytes: int = 512
    ) -> None:
        self.db, self.population = db, population
        self.models = PatientModels(population, cached_model_megabytes)
        self._histories = Histories(cached_patients)
        self._lock = threading.Lock()  # guards the caches
        self._latest_now = END_OF_TIME  # so that the first look at the timers checks the clock

    def apply(
        self, envelopes: Sequence[Envelope], now: int, waking: Collection[int] = (), *, timers_until: int | None = None
    ) -> Applied:
        """As `apply_unlocked`, but tries locked patients again for a while. Those who stay locked have failed."""
        applied = self.apply_unlocked(envelopes, now, waking, timers_until=timers_until)
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while applied.locked and time.monotonic() < deadline:
            time.sleep(RETRY_LOCKED_SECONDS)
            left = [envelope for envelope in envelopes if envelope.patient in applied.locked]
            more = self.apply_unlocked(left, now, applied.locked, timers_until=timers_until)
            applied = Applied(
                applied.stored | more.stored, applied.failed | more.failed, applied.alerts + more.alerts, more.locked
            )
        applied.failed |= dict.fromkeys(applied.locked, DATABASE_LOCKED)
        return applied

    def apply_unlocked(
        self, envelopes: Sequence[Envelope], now: int, waking: Collection[int] = (), *, timers_until: int | None = None
    ) -> Applied:
        """Take in envelopes, and run the timers of the patients in `waking`. Raises only if the database fails.

        It passes over a patient whose row is locked, so that one frozen process holds up nobody else.
        `now` is the clock's time. Timers run up to it, or up to `timers_until` while later readings may be waiting.
        """
        self._latest_now = max(self._latest_now, now)
        by_patient: defaultdict[int, list[Envelope]] = defaultdict(list, {patient_id: [] for patient_id in waking})
        for envelope in envelopes:
            by_patient[envelope.patient].append(envelope)
        applied = Applied()
        steps: dict[int, Step] = {}
        admitted: dict[int, Admitted] = {}  # of the patients who did not fail
        with self._lock:
            with self.db.write() as connection:
                rows, applied.locked = states.lock_if_free(connection, by_patient)
                patients = routing_states.patients(connection, by_patient)
                unknown = by_patient.keys() - {row.patient_id for row in rows} - applied.locked
                applied.failed = dict.fromkeys(unknown, UNKNOWN_PATIENT)
                for row in rows:
                    who, own = row.patient_id, by_patient[row.patient_id]
                    # Timers follow the envelopes' time. With a backlog, the wall clock would call a patient
                    # silent whose readings are merely still in the queue.
                    until = own[-1].received if own else timers_until or now
                    try:
                        steps[who], admitted[who] = self._advance(
                            connection, row, patients[who].preferences, own, now, until
                        )
                    except SQLAlchemyError:
                        raise
                    except Exception as error:  # one patient's failure must not stop another's alerts
                        log.error("patient %d: not processed: %s", who, redacted_traceback(error))
                        metrics.PATIENT_FAILURES.inc()
                        applied.failed[who] = redacted_traceback(error)
                        steps[who] = _step_after_failure(row, now, until)
                routing.route(connection, patients, steps, now)
                for row in rows:
                    step = steps[row.patient_id]
                    row.memory = msgspec.json.encode(step.state.alert_state).decode()
                    row.wake_at = step.decisions.wake_at
                states.save(connection, rows)
                events.add(connection, [row for each in admitted.values() for row in each.rows])
                imports.replace_with_live(connection, [copy for each in admitted.values() for copy in each.copies])
                events.add_set_aside(connection, [row for each in admitted.values() for row in each.set_aside])
                decision_log.record(connection, {who: step.decisions for who, step in steps.items()})
                routing.report_failure(connection, applied.failed.keys() & steps.keys(), now)
            for row in (row for row in rows if row.patient_id in admitted):
                step, own_events = steps[row.patient_id], admitted[row.patient_id]
                self._histories.put(row, step.state.history)
                applied.stored[row.patient_id] = len(own_events.rows)
                applied.alerts += len(step.decisions.alerts)
                metrics.EVENTS_SET_ASIDE.inc(len(own_events.set_aside))
        metrics.EVENTS_STORED.inc(sum(applied.stored.values()))
        return applied

    def due(self, now: int, timers_until: int | None = None) -> list[int]:
        """The patients whose timers have run out, or were set by a clock that was ahead."""
        if now < self._latest_now - CLOCK_SKEW:
            self._wake_those_ahead(now)
            self._latest_now = now
        self._latest_now = max(self._latest_now, now)
        with self.db.read() as connection:
            return states.due(connection, timers_until or now)

    def report_refused(self, patient_ids: Collection[int], now: int) -> None:
        """Tell patients that messages of theirs were refused, unless their sensor's readings still get through."""
        with self.db.write() as connection:
            rows, _ = states.lock_if_free(connection, patient_ids)
            sensors = {row.patient_id: decision_log.alert_state_of(row).sensor for row in rows}
            unheard = [each for each, sensor in sensors.items() if not sensor or abs(now - sensor.time) > FRESH_FOR]
            routing.report_failure(connection, unheard, now)

    def amend(self, patient_id: int, now: int, change: Callable[[AlertState], T]) -> T:
        """Change a patient's alert state from outside the stream: a snooze, or a mode."""
        return self.amend_routing(patient_id, now, lambda context: change(context.patient.alert_state))

    def amend_routing(self, patient_id: int, now: int, change: Callable[[RoutingContext], T]) -> T:
        """As `amend`, for a change that may also touch the patient's incidents and send messages."""
        with self.db.write() as connection, incident_log.changing(connection, patient_id, now) as context:
            context.patient.alert_state.amended_at = now
            return change(context)

    def snapshot(self, patient_id: int, now: int) -> tuple[State, Models]:
        """The patient's state and models as of the last commit, for answering a question."""
        with self._lock, self.db.read() as connection:
            row = _existing(states.get(connection, patient_id))
            state = self._state(connection, row, people.preferences_json(connection, [patient_id])[patient_id], now)
            return state, self.models.get(connection, row)

    def _wake_those_ahead(self, now: int) -> None:
        with self.db.read() as connection:
            rows = states.every(connection)
        ahead = sorted(row.patient_id for row in rows if rewinding.is_ahead(decision_log.alert_state_of(row), now))
        if ahead:
            log.warning("this server's clock has gone back; the alert state of %d patients is dated anew", len(ahead))
            metrics.CLOCK_FAULTS.inc(len(ahead))
        with self.db.write() as connection:
            for patient_id in ahead:
                states.wake(connection, patient_id, now - 1)
            outbox.release(connection, now, now + CLOCK_SKEW)

    def _state(self, connection: Connection, row: StateRow, preferences_json: str, now: int) -> State:
        preferences, alert_state = people.decoded(preferences_json), decision_log.alert_state_at(row, now)
        return State(
            preferences,
            self._histories.get(connection, row, preferences, alert_state.newest_event_at, now),
            alert_state,
        )

    def _advance(
        self,
        connection: Connection,
        row: StateRow,
        preferences_json: str,
        envelopes: list[Envelope],
        now: int,
        until: int,
    ) -> tuple[Step, Admitted]:
        retracted = sum(events.retract(connection, e.patient, e.source, e.retract) for e in envelopes if e.retract)
        row.revision += bool(retracted)
        state = self._state(connection, row, preferences_json, now)
        history, complete_since = state.history, max(state.alert_state.newest_event_at, now) - ALL_READINGS_FOR
        admitted = admit(connection, envelopes, history, complete_since) if envelopes else Admitted()
        overtakes_queue = bool(envelopes) and all(envelope.source == CHAT_SOURCE for envelope in envelopes)

        def decide(models: Models | None) -> Decisions:
            if retracted:
                forget_retracted(state, admitted.arrivals)
            return process(
                state, models, admitted.arrivals, until, overtakes_queue=overtakes_queue, essentials_only=models is None
            )

        models = self.models.get(connection, row)
        try:
            decisions = decide(models)
        except Exception as error:
            log.error(
                "patient %d: a model failed, so only thresholds are watched: %s",
                row.patient_id,
                redacted_traceback(error),
            )
            metrics.MODEL_FAILURES.inc()
            state = State(state.preferences, history, decision_log.alert_state_at(row, now))
            decisions = decide(None)
        row.revision += bool(admitted.rows)
        return Step(state, Batch(history, admitted.arrivals, bool(retracted)), decisions, until), admitted


def _step_after_failure(row: StateRow, now: int, until: int) -> Step:
    """Nothing is decided, but an open incident must still reach those whose delay runs out."""
    history = History.of([])
    state = State(Preferences(), history, decision_log.alert_state_of(row))
    return Step(state, Batch(history), Decisions(wake_at=now + RETRY_TIMER_AFTER), until)


def _existing(row: StateRow | None) -> StateRow:
    if row is None:
        raise InputError(UNKNOWN_PATIENT)
    return row
