"""The rule for `wrong_clock`: readings keep coming, but are dated too far from now to raise an alert.

The device's clock, the server's clock or a slow source may be the cause; the readings do not show which.
"""

from collections.abc import Iterator

from core.clock import CLOCK_SKEW, DAY, MINUTE
from core.events import READINGS, Event, Kind
from core.series import FRESH_FOR
from core.units import URGENT_LOW_MG_DL
from stream.processor.alert_state import ClockFault
from stream.processor.arrival import Arrival
from stream.processor.policy.context import PolicyContext
from stream.processor.topics import Misdated, Reading, Topic

# An upload of history is old too, and one stray reading proves nothing. A wrong clock stays wrong by the same amount.
CONFIRMED_AFTER = 4 * MINUTE
REST_OF_BACKLOG_WITHIN = MINUTE
ONGOING_WITHIN = 35 * MINUTE
REMINDER_AFTER = DAY
URGENT_LOW_REMINDER_AFTER = 15 * MINUTE


def check_clock(context: PolicyContext) -> None:
    alert_state, now = context.alert_state, context.now
    _track_fault(context)
    fault = alert_state.clock_fault
    if fault is None or now - fault.arrived_at > ONGOING_WITHIN:
        return
    # Readings dated ahead matter even beside fresh ones, which may be the same readings fetched again an hour late.
    matters = fault.offset > 0 or context.fresh_sensor is None
    hides_low = _hides_urgent_low(context, fault) and fault.arrived_at > fault.low_announced_at
    is_due = now - fault.announced_at >= REMINDER_AFTER or (
        hides_low and now - fault.low_announced_at >= URGENT_LOW_REMINDER_AFTER
    )
    if matters and is_due and _is_certain(context, fault):
        context.propose(Topic.WRONG_CLOCK, Misdated(fault.reading, fault.offset))
        fault.announced_at, fault.low_announced_at = now, now if hides_low else fault.low_announced_at
    if fault.announced_at and fault.from_sensor and context.fresh_sensor is None:
        alert_state.silence_announced = True  # no_data would only say it again, with the wrong cause


def timers(context: PolicyContext) -> Iterator[int]:
    if (fault := context.alert_state.clock_fault) and not fault.announced_at:
        yield fault.arrived_at + REST_OF_BACKLOG_WITHIN


def _track_fault(context: PolicyContext) -> None:
    alert_state, arrival = context.alert_state, context.arrival
    if arrival is None:
        return
    fault, event = alert_state.clock_fault, _newest_misdated(arrival)
    if event is None or event.value is None:
        if fault and _has_ended(context, fault):
            alert_state.clock_fault = None
        return
    if fault and event.time == fault.reading.time:  # the same one, sent or fetched again
        return
    offset = event.time - arrival.received
    first_time, first_received = event.time, arrival.received
    if fault and abs(offset - (fault.first_time - fault.first_received)) <= CLOCK_SKEW:
        first_time, first_received = fault.first_time, fault.first_received
    alert_state.clock_fault = ClockFault(
        reading=Reading(event.time, event.value),
        offset=offset,
        from_sensor=event.kind is Kind.GLUCOSE,
        arrived_at=context.now,
        first_time=first_time,
        first_received=first_received,
        announced_at=fault.announced_at if fault else 0,
        low_announced_at=fault.low_announced_at if fault else 0,
    )


def _has_ended(context: PolicyContext, fault: ClockFault) -> bool:
    is_heard = Kind.GLUCOSE in context.arrived if fault.from_sensor else bool(context.arrived)
    return is_heard and (fault.offset < 0 or context.now - fault.arrived_at > FRESH_FOR)


def _newest_misdated(arrival: Arrival) -> Event | None:
    if ahead := [event for event in arrival.premature if event.kind in READINGS]:
        return ahead[-1]
    newest = next((event for event in reversed(arrival.events) if event.kind is Kind.GLUCOSE), None)
    return newest if newest and arrival.received - newest.time > FRESH_FOR else None


def _hides_urgent_low(context: PolicyContext, fault: ClockFault) -> bool:
    return -fault.offset <= DAY and context.preferences.unit.is_under(fault.reading.mg_dl, URGENT_LOW_MG_DL)


def _is_certain(context: PolicyContext, fault: ClockFault) -> bool:
    """Whether the fault has lasted, or the reading that it hides cannot wait for that."""
    received = fault.reading.time - fault.offset
    if min(fault.reading.time - fault.first_time, received - fault.first_received) >= CONFIRMED_AFTER:
        return True
    is_urgent = _hides_urgent_low(context, fault)
    if fault.offset > 0:
        return is_urgent or not fault.from_sensor
    return is_urgent and context.now >= fault.arrived_at + REST_OF_BACKLOG_WITHIN
