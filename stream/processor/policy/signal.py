"""The rules for `no_data` and `sensor_stuck`, and for `recovered` when readings return."""

from collections.abc import Iterator

from core.clock import HOUR, MINUTE
from core.events import Kind
from core.series import FRESH_FOR
from stream.processor.alert_state import AlertState
from stream.processor.policy.context import PolicyContext
from stream.processor.topics import Level, Recovery, Silence, Topic

SLOWEST_SENSOR = 15 * MINUTE
STUCK_AFTER = 2 * HOUR


def check_silence(context: PolicyContext) -> None:
    alert_state = context.alert_state
    if alert_state.sensor is None:
        return
    if Kind.GLUCOSE in context.arrived and alert_state.silence_announced:
        alert_state.silence_announced = False
        # A low alert in this same step already shows that readings are back.
        if alert_state.last_sent(Topic.LOW, Topic.URGENT_LOW) < context.now:
            context.propose(Topic.RECOVERED, Recovery(Topic.NO_DATA, alert_state.sensor))
    if not alert_state.silence_announced and context.now >= _overdue_at(alert_state):
        context.propose_ongoing(Topic.NO_DATA, Silence(alert_state.sensor.time), _overdue_at(alert_state))
        alert_state.silence_announced = alert_state.last_sent(Topic.NO_DATA) == context.now


def check_stuck(context: PolicyContext) -> None:
    alert_state, sensor = context.alert_state, context.alert_state.sensor
    if sensor is None or Kind.GLUCOSE not in context.arrived or sensor.time - alert_state.flat_since < STUCK_AFTER:
        return
    if alert_state.last_sent(Topic.SENSOR_STUCK) < alert_state.flat_since + STUCK_AFTER // 2:
        context.propose_ongoing(Topic.SENSOR_STUCK, Level(sensor, alert_state.flat_since), alert_state.flat_since)


def timers(context: PolicyContext) -> Iterator[int]:
    alert_state = context.alert_state
    if alert_state.sensor and not alert_state.silence_announced:
        yield _overdue_at(alert_state)
        # If it was withheld, it is sent when the snooze ends, or at once if the snooze was cancelled.
        yield max(_overdue_at(alert_state), alert_state.snoozed_until.get(Topic.NO_DATA, 0), context.now + 1)


def _overdue_at(alert_state: AlertState) -> int:
    """25 minutes of silence for a 5-minute sensor, 35 for a 15-minute one."""
    return (
        alert_state.sensor_arrived_at + FRESH_FOR + min(alert_state.sensor_interval or SLOWEST_SENSOR, SLOWEST_SENSOR)
    )
