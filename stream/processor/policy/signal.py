"""The rules for `no_data`, `sensor_stuck` and `sensors_disagree`, and for `recovered` when readings return."""

from collections.abc import Iterator

from core.analysis.dose_checks import dose_limits
from core.clock import DAY, HOUR, MINUTE
from core.events import Kind
from core.series import FRESH_FOR
from core.units import LOW_MG_DL, SENSOR_CEILING_MG_DL, SEVERE_HIGH_MG_DL, URGENT_HIGH_MG_DL, URGENT_LOW_MG_DL
from stream.processor.alert_state import AlertState, Subject
from stream.processor.decisions import Withheld
from stream.processor.modes import Mode
from stream.processor.policy.context import PolicyContext
from stream.processor.topics import Level, Reading, Recovery, Silence, Topic, TwoReadings

SLOWEST_SENSOR = 15 * MINUTE
# At night, a gap that follows steady readings in range is announced without a sound until it has lasted this long.
SHORT_GAP = 2 * HOUR
STEADY_FOR = 30 * MINUTE
STEADY_WITHIN_MG_DL = 45
SAFELY_ABOVE_LIMIT_MG_DL = 30
ABOVE_LIMIT_AN_HOUR_ON_MG_DL = 10  # if the last half hour's fall goes on
RISK_LASTS = {
    **dict.fromkeys((Topic.LOW_SOON, Topic.LOW, Topic.URGENT_LOW), 2 * HOUR),
    **dict.fromkeys((Topic.NIGHT_LOW, Topic.EXCESS_INSULIN, Topic.URGENT_HIGH), 7 * HOUR),
}
STUCK_AFTER = 2 * HOUR
DISAGREE_BY_MG_DL = 30
DISAGREE_BY_SHARE = 0.2
DISAGREE_FOR = 30 * MINUTE


def check_silence(context: PolicyContext) -> None:
    alert_state = context.alert_state
    if alert_state.sensor is None:
        return
    if Kind.GLUCOSE in context.arrived and (alert_state.silence_announced or Subject.GAP in alert_state.conversations):
        _end_gap(context, alert_state.sensor)
    # What is typed passes the queue and moves `now` on, so in a backlog only an arrival's own time shows silence.
    heard_until = context.arrival.received if context.arrival else context.now
    if context.overtakes_queue or (due := _due_at(alert_state)) is None or heard_until < due:
        return
    sounds_at = alert_state.sensor_arrived_at + SHORT_GAP
    silent = (
        not alert_state.silence_announced
        and context.now < sounds_at
        and _is_sleeping_safely(context, alert_state.sensor)
    )
    silence = Silence(alert_state.sensor.time, sounds_at if silent else 0, _alarming_reading(context))
    context.propose_ongoing(Topic.NO_DATA, silence, due, silent=silent)
    if alert_state.last_sent(Topic.NO_DATA) == context.now:
        alert_state.silence_announced, alert_state.silence_sounds_at = True, silence.sounds_at


def check_stuck(context: PolicyContext) -> None:
    alert_state, sensor = context.alert_state, context.alert_state.sensor
    if sensor is None or Kind.GLUCOSE not in context.arrived or sensor.time - alert_state.flat_since < STUCK_AFTER:
        return
    if not URGENT_LOW_MG_DL <= sensor.mg_dl <= URGENT_HIGH_MG_DL:  # at its floor or ceiling a sound sensor is flat too
        return
    if alert_state.last_sent(Topic.SENSOR_STUCK) < alert_state.flat_since + STUCK_AFTER // 2:
        context.propose_ongoing(Topic.SENSOR_STUCK, Level(sensor, alert_state.flat_since), alert_state.flat_since)


def check_disagreement(context: PolicyContext) -> None:
    alert_state = context.alert_state
    if alert_state.second_sensor is None and not alert_state.sensors_differ_since:
        return
    lower, higher = alert_state.lowest, alert_state.highest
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
    if alert_state.sensor and not context.overtakes_queue and (due := _due_at(alert_state)) is not None:
        yield due
        if due > context.now:
            return
        # If it was withheld, it is sent when the snooze and the mode end, or at once if they were cancelled.
        held_until = (
            alert_state.snoozed_until.get(Topic.NO_DATA, 0),
            alert_state.mode_until.get(Mode.CHANGING_SENSOR, 0),
        )
        yield max(due, *held_until, context.now + 1)


def _end_gap(context: PolicyContext, sensor: Reading) -> None:
    """The end is always decided, since others may have been told of a gap that the patient was not."""
    alert_state = context.alert_state
    was_changed = alert_state.mode_until.pop(Mode.CHANGING_SENSOR, 0) > context.now
    withheld = None if alert_state.silence_announced or was_changed else Withheld.UNANNOUNCED
    if alert_state.last_sent(Topic.LOW, Topic.URGENT_LOW, Topic.URGENT_HIGH) >= context.now:
        withheld = Withheld.COVERED  # an alert in this same step already shows that readings are back
    alert_state.silence_announced, alert_state.silence_sounds_at = False, 0
    is_calm = context.low_limit <= sensor.mg_dl < SENSOR_CEILING_MG_DL
    context.propose(Topic.RECOVERED, Recovery(Topic.NO_DATA, sensor), withheld=withheld, silent=is_calm)


def _alarming_reading(context: PolicyContext) -> Reading | None:
    alert_state, unit = context.alert_state, context.preferences.unit
    if (lowest := alert_state.lowest) and unit.is_under(lowest.mg_dl, context.low_limit):
        return lowest
    return highest if (highest := alert_state.highest) and unit.is_over(highest.mg_dl, URGENT_HIGH_MG_DL) else None


def _is_sleeping_safely(context: PolicyContext, sensor: Reading) -> bool:
    """Whether it is night, glucose was steady and in range, and nothing that is known could soon change that."""
    alert_state = context.alert_state
    if not context.preferences.is_night(context.now) or context.modes or alert_state.low or alert_state.second_sensor:
        return False
    if any(context.now - alert_state.last_sent(topic) < span for topic, span in RISK_LASTS.items()):
        return False
    return _was_steady_in_range(context, sensor) and not context.essentials_only and not _was_dosed(context, sensor)


def _was_steady_in_range(context: PolicyContext, sensor: Reading) -> bool:
    readings = context.history.glucose.between(sensor.time - STEADY_FOR - MINUTE, sensor.time + 1)
    if not len(readings) or (span := sensor.time - int(readings.time[0])) < STEADY_FOR // 3:
        return False
    above_limit = sensor.mg_dl - max(context.low_limit, LOW_MG_DL)
    fall_in_an_hour = (float(readings.value[0]) - sensor.mg_dl) * HOUR / span
    return (
        float(readings.value.max() - readings.value.min()) <= STEADY_WITHIN_MG_DL
        and above_limit >= max(SAFELY_ABOVE_LIMIT_MG_DL, fall_in_an_hour + ABOVE_LIMIT_AN_HOUR_ON_MG_DL)
        and sensor.mg_dl <= min(context.high_limit, SEVERE_HIGH_MG_DL)
    )


def _was_dosed(context: PolicyContext, sensor: Reading) -> bool:
    """Too lately for the readings to show it. A pump's small automatic doses do not count."""
    known = context.alert_state.newest_event_at
    doses = context.history[Kind.BOLUS].between(sensor.time - HOUR, known + 1).value
    return bool(len(doses)) and not (doses < dose_limits(context.history, known).dosing.least_units).all()


def _due_at(alert_state: AlertState) -> int | None:
    """When `no_data` is next due, or None if it has sounded."""
    if not alert_state.silence_announced:
        return _overdue_at(alert_state)
    return alert_state.silence_sounds_at or None


def _overdue_at(alert_state: AlertState) -> int:
    """25 minutes of silence for a 5-minute sensor, 35 for a 15-minute one."""
    return (
        alert_state.sensor_arrived_at + FRESH_FOR + min(alert_state.sensor_interval or SLOWEST_SENSOR, SLOWEST_SENSOR)
    )
