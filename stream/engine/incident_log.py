"""What people do to an incident from outside the stream. Each function runs in its caller's write transaction."""

from collections.abc import Iterator
from contextlib import contextmanager

import msgspec
from sqlalchemy import Connection

from core.errors import InputError
from core.history import History
from core.store import outbox, people, routing_states, states
from core.store.outbox import Message
from stream.engine import decision_log, messages, routing, teams
from stream.processor.decisions import is_silent
from stream.processor.policy.context import Decisions
from stream.processor.processing import State
from stream.processor.routing import incidents
from stream.processor.routing.context import RoutingContext
from stream.processor.routing.notices import Emergency
from stream.processor.routing.progress import KIND_OF_TOPIC
from stream.processor.routing.state import Incident

UNKNOWN_PATIENT = "there is no such patient"


@contextmanager
def changing(connection: Connection, patient_id: int, now: int) -> Iterator[RoutingContext]:
    """Lock the patient, and afterwards store the context's states and queue its messages. It holds no history."""
    if not (rows := states.lock(connection, [patient_id])):
        raise InputError(UNKNOWN_PATIENT)
    row, patient = rows[0], routing_states.patients(connection, [patient_id])[patient_id]
    state = State(people.decoded(patient.preferences), History.of([]), decision_log.alert_state_at(row, now))
    team = teams.of_patients(connection, [patient])[patient_id]
    context = RoutingContext(now, team, state, routing.state_at(patient, now))
    yield context
    row.memory, row.wake_at = msgspec.json.encode(state.alert_state).decode(), min(row.wake_at or now, now)
    states.save(connection, [row])  # the engine's next step sets the timers
    if (body := routing.body_of(context.routing)) != patient.routing:
        routing_states.save(connection, {patient_id: body})
    decision_log.record(connection, {patient_id: Decisions(context.raised)})
    outbox.add(connection, [messages.message_of(patient_id, delivery) for delivery in context.deliveries])


def open_incidents(connection: Connection, patient_id: int, now: int) -> list[Incident]:
    patient = routing_states.patients(connection, [patient_id]).get(patient_id)
    return list(routing.state_at(patient, now).incidents.values()) if patient else []


def report_emergency(connection: Connection, patient_id: int, emergency: Emergency, now: int) -> list[int]:
    """Returns who is being told, apart from the writer."""
    with changing(connection, patient_id, now) as context:
        return incidents.note_emergency(context, emergency)


def report_unreached(connection: Connection, message: Message, now: int) -> None:
    """Only for a message that was to wake someone to an incident that is still open."""
    if message.kind == messages.NOTICE_KIND:
        notice = messages.notice_in(message)
        kind = None if notice.silent else notice.kind
    elif message.kind == messages.ALERTS_KIND and not is_silent(alerts := messages.alerts_in(message)):
        kind = KIND_OF_TOPIC.get(alerts[0].topic)
    else:
        kind = None
    if kind is None:
        return
    with changing(connection, message.about_id, now) as context:
        incident = context.routing.incidents.get(kind)
        if incident and incident.opened_at <= message.created_at:
            incidents.note_unreached(context, incident, message.recipient_id)
