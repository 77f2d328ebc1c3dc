"""no_data and sensor_stuck: the two ways in which a sensor can stop telling the truth."""

from collections.abc import Iterator

from core.clock import HOUR, MINUTE
from core.events import Kind
from core.series import FRESH_FOR
from stream.processor.alert_state import AlertState
from stream.processor.decisions import Level, Recovery, Silence, Topic
from stream.processor.policy.context import PolicyContext

SLOWEST_SENSOR = 15 * MINUTE
STUCK_AFTER = 2 * HOUR


def watch_silence(context: PolicyContext) -> None:
    alert_state = context.alert_state
    if alert_state.sensor is None:
        return
    if Kind.GLUCOSE in context.arrived and alert_state.silence_told:
        alert_state.silence_told = False
        if alert_state.last_told(Topic.LOW, Topic.URGENT_LOW) < context.now:  # else that alert shows that they are back
            context.propose(Topic.RECOVERED, Recovery(Topic.NO_DATA, alert_state.sensor))
    if not alert_state.silence_told and context.now >= _overdue_at(alert_state):
        context.insist(Topic.NO_DATA, Silence(alert_state.sensor.time), _overdue_at(alert_state))
        alert_state.silence_told = alert_state.last_told(Topic.NO_DATA) == context.now


def watch_stuck(context: PolicyContext) -> None:
    alert_state, sensor = context.alert_state, context.alert_state.sensor
    if sensor is None or Kind.GLUCOSE not in context.arrived or sensor.time - alert_state.flat_since < STUCK_AFTER:
        return
    if alert_state.last_told(Topic.SENSOR_STUCK) < alert_state.flat_since + STUCK_AFTER // 2:
        context.insist(Topic.SENSOR_STUCK, Level(sensor, alert_state.flat_since), alert_state.flat_since)


def timers(context: PolicyContext) -> Iterator[int]:
    alert_state = context.alert_state
    if alert_state.sensor and not alert_state.silence_told:
        yield _overdue_at(alert_state)
        # Withheld, it is sent when the snooze ends: at once, if that was cancelled.
        yield max(_overdue_at(alert_state), alert_state.snoozed_until.get(Topic.NO_DATA, 0), context.now + 1)


def _overdue_at(alert_state: AlertState) -> int:
    """25 minutes of silence for a 5-minute sensor, 35 for a 15-minute one."""
    return alert_state.sensor_heard_at + FRESH_FOR + min(alert_state.sensor_interval or SLOWEST_SENSOR, SLOWEST_SENSOR)
