"""Routing joined to the store: it queues a batch's messages, inside the engine's transaction."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection

from core.failures import redacted_traceback
from core.store import outbox, routing_states
from core.store.outbox import Message
from core.store.routing_states import PatientRow
from stream.engine import metrics, teams
from stream.engine.messages import message_of, messages_of
from stream.processor.decisions import Alert
from stream.processor.policy.context import Decisions
from stream.processor.processing import State
from stream.processor.routing import router
from stream.processor.routing.context import Delivery, RoutingContext
from stream.processor.routing.evaluation import Batch
from stream.processor.routing.state import RoutingState
from stream.processor.routing.team import Team
from stream.processor.topics import PROPERTIES, Failure, Topic

log = logging.getLogger(__name__)


@dataclass
class Step:
    """What the processor made of one patient's part of a batch."""

    state: State
    batch: Batch
    decisions: Decisions
    until: int  # the time up to which timers ran


def route(connection: Connection, patients: Mapping[int, PatientRow], steps: Mapping[int, Step], now: int) -> None:
    """Queue the messages of these steps. It may add to their alerts, and change their states and timers."""
    routed = [
        patients[who]
        for who, step in steps.items()
        if step.decisions.alerts or patients[who].has_caregivers or patients[who].routing
    ]
    messages: list[Message] = []
    changed: dict[int, str | None] = {}
    for who, team in teams.of_patients(connection, routed).items():
        deliveries, body = _route_patient(patients[who], team, steps[who], now)
        messages += [message for delivery in deliveries for message in messages_of(who, delivery)]
        if body != patients[who].routing:
            changed[who] = body
    routing_states.save(connection, changed)
    outbox.add(connection, messages)


def report_failure(connection: Connection, patient_ids: Collection[int], now: int) -> None:
    """Tell everyone that alerts may not be working. It needs no alert state, which may be what has failed."""
    if not patient_ids:
        return
    period, alerts = now // PROPERTIES[Topic.NOT_WORKING].lifetime, [Alert(now, Topic.NOT_WORKING, Failure())]
    messages = [
        replace(message_of(who, delivery), key=f"not_working:{who}:{delivery.recipient_id}:{period}")
        for who, team in teams.of_patients(
            connection, routing_states.patients(connection, patient_ids).values()
        ).items()
        for delivery in router.route_plainly(team, alerts)
    ]
    outbox.add(connection, messages)


def state_of(patient: PatientRow) -> RoutingState:
    try:
        return msgspec.json.decode(patient.routing or "{}", type=RoutingState)
    except msgspec.DecodeError:
        log.error("patient %d: the routing state is unreadable and starts afresh", patient.id)
        return RoutingState()  # the next repeat opens the incident again


def state_at(patient: PatientRow, now: int) -> RoutingState:
    """The routing state, dated anew if it was written under a clock that was ahead."""
    routing = state_of(patient)
    router.rewind(routing, now)
    return routing


def body_of(routing: RoutingState) -> str | None:
    return msgspec.json.encode(routing).decode() if routing.incidents or routing.members else None


def _route_patient(patient: PatientRow, team: Team, step: Step, now: int) -> tuple[list[Delivery], str | None]:
    decisions = step.decisions
    try:
        context = RoutingContext(step.until, team, step.state, state_at(patient, now))
        wake_at = router.route(context, decisions.alerts, step.batch)
        body = body_of(context.routing)
    except Exception as error:
        log.error("patient %d: routing failed, so all are told at once: %s", patient.id, redacted_traceback(error))
        metrics.PATIENT_FAILURES.inc()
        return router.route_plainly(team, decisions.alerts), patient.routing
    decisions.alerts += context.raised
    due = (decisions.wake_at, wake_at, step.until if context.raised else None)  # the policy sets its repeats anew
    decisions.wake_at = min((each for each in due if each is not None), default=None)
    return context.deliveries, body
