"""Writes decisions to the store and the outbox, and reads them back."""

import logging
from collections.abc import Collection, Mapping

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection

from core.store import decisions as stored
from core.store import grants, outbox, states
from core.store.outbox import Message, Priority
from core.store.states import StateRow
from stream.engine import metrics
from stream.processor.alert_state import AlertState
from stream.processor.decisions import Alert, CheckIn, Outcome, group_into_messages
from stream.processor.policy.context import Decisions
from stream.processor.topics import PROPERTIES, Failure, Misdated, Recovery, Silence, Topic

log = logging.getLogger(__name__)

ALERTS_KIND = "alerts"  # an outbox message whose body is a list of Alert


def record(connection: Connection, decided: Mapping[int, Decisions]) -> None:
    """Store the decisions of some patients, and queue the alerts for them and their followers."""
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
    outbox.add(connection, _messages(connection, alerts))


def report_failure(connection: Connection, patient_ids: Collection[int], now: int) -> None:
    """Tell these patients that alerts may not be working. It needs no alert state, which may be what has failed."""
    if patient_ids:
        period = now // PROPERTIES[Topic.NOT_WORKING].lifetime
        messages = _messages(connection, {each: [Alert(now, Topic.NOT_WORKING, Failure())] for each in patient_ids})
        keyed = [replace(each, key=f"not_working:{each.about_id}:{each.recipient_id}:{period}") for each in messages]
        outbox.add(connection, keyed)


def _messages(connection: Connection, alerts: Mapping[int, list[Alert]]) -> list[Message]:
    followed = [grant for grant in grants.given_by(connection, alerts) if grant.role is grants.Role.FOLLOWER]
    queued = []
    for patient_id, own in alerts.items():
        followers = [grant.viewer_id for grant in followed if grant.patient_id == patient_id]
        for together in group_into_messages(own):
            recipients = [patient_id, *followers] if PROPERTIES[together[0].topic].to_followers else [patient_id]
            queued += [_message(recipient, patient_id, together) for recipient in recipients]
    return queued


def alerts_in(message: Message) -> list[Alert]:
    return msgspec.json.decode(message.body, type=list[Alert])


def is_outdated(connection: Connection, message: Message) -> bool:
    """Whether a waiting message reports a fault that has ended, or a recovery that did not last."""
    row = states.get(connection, message.about_id) if message.kind == ALERTS_KIND else None
    if row is None:
        return False
    alert_state = alert_state_of(row)
    match alerts_in(message)[0].detail:
        case Silence(since=since):
            return alert_state.sensor is not None and alert_state.sensor.time != since
        case Misdated():
            return alert_state.clock_fault is None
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


def alerts(connection: Connection, patient_id: int, start: int, end: int) -> list[Alert]:
    return [msgspec.json.decode(body, type=Alert) for body in stored.alerts_between(connection, patient_id, start, end)]


def check_ins(connection: Connection, patient_id: int, start: int, end: int) -> list[tuple[CheckIn, Outcome | None]]:
    return [
        (msgspec.json.decode(body, type=CheckIn), msgspec.json.decode(outcome or "null", type=Outcome | None))
        for body, outcome in stored.check_ins_between(connection, patient_id, start, end)
    ]


def _message(recipient_id: int, patient_id: int, together: list[Alert]) -> Message:
    first = together[0]
    properties = PROPERTIES[first.topic]
    return Message(
        recipient_id=recipient_id,
        about_id=patient_id,
        kind=ALERTS_KIND,
        body=_json(together),
        priority=Priority.URGENT if properties.urgent else Priority.ALERT,
        created_at=first.time,
        expires_at=first.time + properties.lifetime,
    )


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
