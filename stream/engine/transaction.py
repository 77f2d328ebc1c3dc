"""The processor joined to the store.

One call is one transaction: a batch's events, each patient's alert state and the outgoing messages commit
together or not at all. Applying an envelope twice changes nothing, so callers simply retry.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import msgspec
from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from core.errors import InputError
from core.failures import redacted_traceback
from core.history import ALL_READINGS_FOR
from core.store import events, people, states
from core.store.database import Database
from core.store.states import StateRow
from models.bundle import Models, Population
from stream.engine import decision_log, metrics
from stream.engine.admission import Admitted, admit
from stream.engine.caches import Histories, PatientModels
from stream.engine.envelope import Envelope
from stream.processor.alert_state import AlertState
from stream.processor.policy.context import Decisions
from stream.processor.processing import State, forget_retracted, process

log = logging.getLogger(__name__)
T = TypeVar("T")

UNKNOWN_PATIENT = "there is no such patient"
RETRY_TIMER_AFTER = 60  # seconds


@dataclass
class Applied:
    stored: dict[int, int] = field(default_factory=dict)  # by patient: how many events were new
    failed: dict[int, str] = field(default_factory=dict)  # by patient: why their envelopes were not applied
    alerts: int = 0


class Engine:
    def __init__(
        self, db: Database, population: Population, *, cached_patients: int = 20_000, cached_model_megabytes: int = 512
    ) -> None:
        self.db, self.population = db, population
        self.models = PatientModels(population, cached_model_megabytes)
        self._histories = Histories(cached_patients)
        self._lock = threading.Lock()  # guards the caches

    def apply(self, envelopes: Sequence[Envelope], now: int, waking: Collection[int] = ()) -> Applied:
        """Take in envelopes, and run the timers of the patients in `waking`. Raises only if the database fails."""
        by_patient: defaultdict[int, list[Envelope]] = defaultdict(list, {patient_id: [] for patient_id in waking})
        for envelope in envelopes:
            by_patient[envelope.patient].append(envelope)
        applied = Applied()
        done: list[tuple[StateRow, State, Admitted, Decisions]] = []
        with self._lock:
            with self.db.write() as connection:
                rows = states.lock(connection, by_patient)
                preferences = people.preferences_json(connection, list(by_patient))
                applied.failed = dict.fromkeys(by_patient.keys() - {row.patient_id for row in rows}, UNKNOWN_PATIENT)
                for row in rows:
                    try:
                        own = by_patient[row.patient_id]
                        done.append((row, *self._advance(connection, row, preferences[row.patient_id], own, now)))
                    except SQLAlchemyError:
                        raise
                    except Exception as error:  # one patient's failure must not stop another's alerts
                        log.error("patient %d: not processed: %s", row.patient_id, redacted_traceback(error))
                        metrics.PATIENT_FAILURES.inc()
                        applied.failed[row.patient_id] = redacted_traceback(error)
                        row.wake_at = now + RETRY_TIMER_AFTER
                states.save(connection, rows)
                events.add(connection, [each for _, _, admitted, _ in done for each in admitted.rows])
                events.add_set_aside(connection, [each for _, _, admitted, _ in done for each in admitted.set_aside])
                decision_log.record(connection, {row.patient_id: decisions for row, _, _, decisions in done})
            for row, state, admitted, decisions in done:
                self._histories.put(row, state.history)
                applied.stored[row.patient_id] = len(admitted.rows)
                applied.alerts += len(decisions.alerts)
        metrics.EVENTS_STORED.inc(sum(applied.stored.values()))
        return applied

    def due(self, now: int) -> list[int]:
        """The patients whose timers have run out."""
        with self.db.read() as connection:
            return states.due(connection, now)

    def amend(self, patient_id: int, now: int, change: Callable[[AlertState], T]) -> T:
        """Change a patient's alert state from outside the stream: a snooze, or an acknowledgement."""
        with self.db.write() as connection:
            row = _existing(next(iter(states.lock(connection, [patient_id])), None))
            alert_state = decision_log.alert_state_of(row)
            result = change(alert_state)
            row.memory, row.wake_at = msgspec.json.encode(alert_state).decode(), min(row.wake_at or now, now)
            states.save(connection, [row])
        return result

    def snapshot(self, patient_id: int, now: int) -> tuple[State, Models]:
        """The patient's state and models as of the last commit, for answering a question."""
        with self._lock, self.db.read() as connection:
            row = _existing(states.get(connection, patient_id))
            state = self._state(connection, row, people.preferences_json(connection, [patient_id])[patient_id], now)
            return state, self.models.get(connection, row)

    def _state(self, connection: Connection, row: StateRow, preferences_json: str, now: int) -> State:
        preferences, alert_state = people.decoded(preferences_json), decision_log.alert_state_of(row)
        return State(
            preferences,
            self._histories.get(connection, row, preferences, alert_state.newest_event_at, now),
            alert_state,
        )

    def _advance(
        self, connection: Connection, row: StateRow, preferences_json: str, envelopes: list[Envelope], now: int
    ) -> tuple[State, Admitted, Decisions]:
        retracted = sum(events.retract(connection, e.patient, e.source, e.retract) for e in envelopes if e.retract)
        row.revision += bool(retracted)
        state = self._state(connection, row, preferences_json, now)
        history, complete_since = state.history, max(state.alert_state.newest_event_at, now) - ALL_READINGS_FOR
        admitted = admit(connection, envelopes, history, complete_since) if envelopes else Admitted()
        # Timers follow the envelopes' time. With a backlog, the wall clock would call a patient silent whose
        # readings are merely still in the queue.
        until = envelopes[-1].received if envelopes else now

        def decide(models: Models | None) -> Decisions:
            if retracted:
                forget_retracted(state, admitted.arrivals)
            return process(state, models, admitted.arrivals, until)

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
            state = State(state.preferences, history, decision_log.alert_state_of(row))
            decisions = decide(None)
        row.revision += bool(admitted.rows)
        row.memory, row.wake_at = msgspec.json.encode(state.alert_state).decode(), decisions.wake_at
        return state, admitted, decisions


def _existing(row: StateRow | None) -> StateRow:
    if row is None:
        raise InputError(UNKNOWN_PATIENT)
    return row
