"""Which of the readings that arrive become the current ones in the alert state."""

from itertools import pairwise

from core.clock import HOUR, MINUTE
from core.events import READINGS, Kind
from core.series import FRESH_FOR, Series
from core.units import URGENT_LOW_MG_DL
from stream.processor.alert_state import SAME_MOMENT_WITHIN, AlertState
from stream.processor.arrival import Arrival
from stream.processor.topics import Reading

# Events do not name their sensor. Two sensors show as readings that jump up and down in turn, as glucose cannot.
JUMP_MG_DL = 15
JUMPS_IN_TURN = 3
JUMPS_WITHIN = 35 * MINUTE
SECOND_SENSOR_COUNTS_FOR = 16 * MINUTE  # just over the interval of the slowest sensor
# They also show as two values that are closer in time than any one sensor's.
SHORTEST_SENSOR_INTERVAL = 45  # seconds
SAME_VALUE_WITHIN_MG_DL = 4


def note_readings(alert_state: AlertState, arrival: Arrival, glucose: Series) -> frozenset[Kind]:
    """Keep the readings that are the newest by their own time, and return the kinds of those that are fresh."""
    fresh: set[Kind] = set()
    before = alert_state.reading
    for event in arrival.events:
        if event.kind not in READINGS or event.value is None:
            continue
        reading = Reading(event.time, event.value)
        if arrival.received - event.time > FRESH_FOR:
            if event.kind is Kind.GLUCOSE and alert_state.sensor is None:  # so that no_data can fire
                _note_sensor(alert_state, reading, arrival.received)
            continue
        if event.kind is Kind.GLUCOSE and _note_sensor(alert_state, reading, arrival.received):
            fresh.add(event.kind)
        if _note_current(alert_state, reading, event.kind, arrival.received) and event.kind is not Kind.GLUCOSE:
            fresh.add(event.kind)
    if (current := alert_state.reading) and current is not before:
        known = glucose.between(current.time - JUMPS_WITHIN, alert_state.newest_event_at + 1)
        alert_state.second_sensor = None if Kind.FINGERSTICK in fresh else _second_sensor(known, current)
    _note_late_recovery(alert_state, arrival)
    return frozenset(fresh)


def _note_sensor(alert_state: AlertState, reading: Reading, received: int) -> bool:
    sensor = alert_state.sensor
    if sensor and reading.time < sensor.time and min(reading.time, received) < alert_state.sensor_arrived_at:
        return False
    # Release 0.1.0 stored a `flat_since` of zero beside a first reading that came late.
    if not (sensor and alert_state.flat_since and sensor.mg_dl == reading.mg_dl and reading.time - sensor.time <= HOUR):
        alert_state.flat_since = reading.time
    alert_state.sensor_interval = max(reading.time - sensor.time, 0) if sensor else 0
    alert_state.sensor, alert_state.sensor_arrived_at = reading, alert_state.decided_until
    return True


def _note_current(alert_state: AlertState, reading: Reading, kind: Kind, received: int) -> bool:
    # A clock that runs a little fast must not let its reading outrank one that really came later.
    taken_at, current = min(reading.time, received), alert_state.reading
    if current and taken_at < current.time:
        # A sensor reading that came while a lower meter reading was being typed must not hide it.
        overtaken = kind is Kind.FINGERSTICK and current.time - taken_at < SAME_MOMENT_WITHIN
        if not (overtaken and reading.mg_dl < current.mg_dl):
            return False
        taken_at = current.time
    earlier = [each for each in alert_state.recent if taken_at - each.time <= FRESH_FOR]
    alert_state.recent = [*earlier, Reading(taken_at, reading.mg_dl)]
    return True


def _second_sensor(known: Series, current: Reading) -> Reading | None:
    """The latest reading of another sensor than the one that gave `current`, if the readings show one."""
    values: list[float] = known.value.tolist()
    jumps = [
        (row, after > before)
        for row, (before, after) in enumerate(pairwise(values))
        if abs(after - before) >= JUMP_MG_DL
    ]
    latest = jumps[-JUMPS_IN_TURN:]
    if len(latest) == JUMPS_IN_TURN and all(one[1] != other[1] for one, other in pairwise(latest)):
        row, within = latest[-1][0], SECOND_SENSOR_COUNTS_FOR
    elif len(values) > 1 and known.time.item(-1) - known.time.item(-2) < SHORTEST_SENSOR_INTERVAL:
        row, within = len(values) - 2, SHORTEST_SENSOR_INTERVAL
    else:
        return None
    row = max(row, row + 1, key=lambda each: abs(values[each] - current.mg_dl))
    other = Reading(min(int(known.time[row]), current.time), values[row])
    differs = abs(other.mg_dl - current.mg_dl) > SAME_VALUE_WITHIN_MG_DL
    return other if differs and current.time - other.time <= within else None


def _note_late_recovery(alert_state: AlertState, arrival: Arrival) -> None:
    """A reading that comes too late to raise an alert can still show that an urgent low has passed."""
    if (current := alert_state.reading) is None or current.mg_dl >= URGENT_LOW_MG_DL:
        return
    newest = next((event for event in reversed(arrival.events) if event.kind in READINGS), None)
    if newest is None or not current.time < newest.time < arrival.received - FRESH_FOR:
        return
    if newest.value is not None and newest.value >= URGENT_LOW_MG_DL:
        alert_state.recent, alert_state.second_sensor = [Reading(newest.time, newest.value)], None
