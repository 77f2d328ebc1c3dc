"""The rules for `no_data`, `sensor_stuck` and `sensors_disagree`, and for `recovered` when readings return."""

from collections.abc import Iterator

from core.clock import DAY, HOUR, MINUTE
from core.events import Kind
from core.series import FRESH_FOR
from core.units import SENSOR_CEILING_MG_DL, URGENT_HIGH_MG_DL, URGENT_LOW_MG_DL
from stream.processor.alert_state import AlertState
from stream.processor.policy.context import PolicyContext
from stream.processor.topics import Level, Recovery, Silence, Topic, TwoReadings

SLOWEST_SENSOR = 15 * MINUTE
STUCK_AFTER = 2 * HOUR
DISAGREE_BY_MG_DL = 30
DISAGREE_BY_SHARE = 0.2
DISAGREE_FOR = 30 * MINUTE


def check_silence(context: PolicyContext) -> None:
    alert_state = context.alert_state
    if alert_state.sensor is None:
        return
    if Kind.GLUCOSE in context.arrived and alert_state.silence_announced:
        alert_state.silence_announced = False
        # An alert in this same step already shows that readings are back.
        if alert_state.last_sent(Topic.LOW, Topic.URGENT_LOW, Topic.URGENT_HIGH) < context.now:
            is_calm = context.preferences.low_mg_dl <= alert_state.sensor.mg_dl < SENSOR_CEILING_MG_DL
            context.propose(Topic.RECOVERED, Recovery(Topic.NO_DATA, alert_state.sensor), silent=is_calm)
    # What is typed passes the queue and moves `now` on, so in a backlog only an arrival's own time shows silence.
    heard_until = context.arrival.received if context.arrival else context.now
    if not (alert_state.silence_announced or context.overtakes_queue) and heard_until >= _overdue_at(alert_state):
        context.propose_ongoing(Topic.NO_DATA, Silence(alert_state.sensor.time), _overdue_at(alert_state))
        alert_state.silence_announced = alert_state.last_sent(Topic.NO_DATA) == context.now


def check_stuck(context: PolicyContext) -> None:
    alert_state, sensor = context.alert_state, context.alert_state.sensor
    if sensor is None or Kind.GLUCOSE not in context.arrived or sensor.time - alert_state.flat_since < STUCK_AFTER:
        return
    if not URGENT_LOW_MG_DL <= sensor.mg_dl <= URGENT_HIGH_MG_DL:  # at its floor or ceiling a sound sensor is flat too
        return
    if alert_state.last_sent(Topic.SENSOR_STUCK) < alert_state.flat_since + STUCK_AFTER // 2:
        context.propose_ongoing(Topic.SENSOR_STUCK, Level(sensor, alert_state.flat_since), alert_state.flat_since)


def check_disagreement(context: PolicyContext) -> None:
    alert_state, lower, higher = context.alert_state, context.alert_state.lowest, context.alert_state.highest
    if lower is None or higher is None or Kind.GLUCOSE not in context.arrived:
        return
    if higher.mg_dl - lower.mg_dl < max(DISAGREE_BY_MG_DL, DISAGREE_BY_SHARE * lower.mg_dl):
        alert_state.sensors_differ_since = 0
        return
    since = alert_state.sensors_differ_since = alert_state.sensors_differ_since or context.now
    if context.now - since >= DISAGREE_FOR and context.now - alert_state.last_sent(Topic.SENSORS_DISAGREE) >= DAY:
        context.propose_ongoing(Topic.SENSORS_DISAGREE, TwoReadings(lower, higher), since)


def timers(context: PolicyContext) -> Iterator[int]:
    alert_state = context.alert_state
    if alert_state.sensor and not (alert_state.silence_announced or context.overtakes_queue):
        yield _overdue_at(alert_state)
        # If it was withheld, it is sent when the snooze ends, or at once if the snooze was cancelled.
        yield max(_overdue_at(alert_state), alert_state.snoozed_until.get(Topic.NO_DATA, 0), context.now + 1)


def _overdue_at(alert_state: AlertState) -> int:
    """25 minutes of silence for a 5-minute sensor, 35 for a 15-minute one."""
    return (
        alert_state.sensor_arrived_at + FRESH_FOR + min(alert_state.sensor_interval or SLOWEST_SENSOR, SLOWEST_SENSOR)
    )
