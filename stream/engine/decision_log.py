"""Writes decisions to the store, and reads them back."""

import logging
from collections.abc import Mapping

import msgspec
from sqlalchemy import Connection

from core.store import decisions as stored
from core.store import routing_states, states
from core.store.outbox import Message
from core.store.states import StateRow
from stream.engine import metrics, routing
from stream.engine.messages import ALERTS_KIND, alerts_in
from stream.processor import rewinding
from stream.processor.alert_state import AlertState
from stream.processor.decisions import Alert, CheckIn, Outcome
from stream.processor.policy.context import Decisions
from stream.processor.routing.context import subject_of
from stream.processor.topics import Ketones, Misdated, Recovery, Silence, Topic

log = logging.getLogger(__name__)


def record(connection: Connection, decided: Mapping[int, Decisions]) -> None:
    """Store the decisions of some patients. `stream.engine.routing` queues the messages."""
    opened = [(who, each.time, _json(each)) for who, own in decided.items() for each in own.check_ins]
    settled = [(who, each.check_in_time, _json(each)) for who, own in decided.items() for each in own.outcomes]
    stored.add_check_ins(connection, opened)
    stored.record_outcomes(connection, settled)
    alerts = {patient_id: decisions.alerts for patient_id, decisions in decided.items() if decisions.alerts}
    if not alerts:
        return
    stored.add_alerts(
        connection,
        [
            {"patient_id": patient_id, "time": a.time, "topic": a.topic, "withheld": a.withheld, "body": _json(a)}
            for patient_id, own in alerts.items()
            for a in own
        ],
    )
    for patient_id, own in alerts.items():
        for offset in (alert.detail.offset for alert in own if isinstance(alert.detail, Misdated)):
            log.warning(
                "patient %d: readings are dated %+d s from this server's clock and raise no alerts", patient_id, offset
            )
            metrics.CLOCK_FAULTS.inc()


def is_outdated(connection: Connection, message: Message) -> bool:
    """Whether a message reports a fault that has ended, a replaced ketone test, or a recovery that did not last."""
    row = states.get(connection, message.about_id) if message.kind == ALERTS_KIND else None
    if row is None:
        return False
    alert_state = alert_state_of(row)
    match alerts_in(message)[0].detail:
        case Silence(since=since):
            return alert_state.sensor is not None and alert_state.sensor.time != since
        case Ketones(time=time):
            return alert_state.ketones is None or alert_state.ketones.time > time
        case Misdated():
            return alert_state.clock_fault is None
        case Recovery() if message.recipient_id != message.about_id:  # their limits may not be the patient's
            return _has_heard_again(connection, message)
        case Recovery(after=Topic.URGENT_HIGH):
            return alert_state.very_high is not None
        case Recovery(after=after):
            return alert_state.low is not None if after is Topic.LOW else alert_state.silence_announced
        case _:
            return False


def alert_state_of(row: StateRow) -> AlertState:
    try:
        return msgspec.json.decode(row.memory, type=AlertState)
    except msgspec.DecodeError:
        log.error("patient %d: the alert state is unreadable and starts afresh", row.patient_id)
        return AlertState()  # at worst an alert repeats


def alert_state_at(row: StateRow, now: int) -> AlertState:
    """The alert state, dated anew if it was written under a clock that was ahead."""
    alert_state = alert_state_of(row)
    if rewinding.is_ahead(alert_state, now):
        rewinding.rewind(alert_state, now)
        row.revision += 1  # the cached history was trimmed by the wrong time
    return alert_state


def alerts(connection: Connection, patient_id: int, start: int, end: int) -> list[Alert]:
    return [msgspec.json.decode(body, type=Alert) for body in stored.alerts_between(connection, patient_id, start, end)]


def check_ins(connection: Connection, patient_id: int, start: int, end: int) -> list[tuple[CheckIn, Outcome | None]]:
    return [
        (msgspec.json.decode(body, type=CheckIn), msgspec.json.decode(outcome or "null", type=Outcome | None))
        for body, outcome in stored.check_ins_between(connection, patient_id, start, end)
    ]


def _has_heard_again(connection: Connection, recovery: Message) -> bool:
    patient = routing_states.patients(connection, [recovery.about_id])[recovery.about_id]
    member = routing.state_of(patient).members.get(recovery.recipient_id)
    return member is not None and subject_of(recovery.thread or "") in member.threads


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
