"""The urgent alert that stands at this moment, for answering a patient who writes during one."""

from core.clock import DAY
from core.units import URGENT_HIGH_MG_DL, URGENT_LOW_MG_DL
from stream.processor.decisions import Alert
from stream.processor.policy.urgent_highs import KETONES_COUNT_FOR
from stream.processor.processing import State
from stream.processor.topics import Level, Topic


def open_urgent_alert(state: State, now: int) -> Alert | None:
    """The alert as it would be sent now, whether or not it was acknowledged. A low comes before a high."""
    alert_state = state.alert_state
    low, lowest, high, highest = alert_state.low, alert_state.lowest, alert_state.very_high, alert_state.highest
    if low and lowest and now - lowest.time <= DAY and state.preferences.unit.is_under(lowest.mg_dl, URGENT_LOW_MG_DL):
        is_answered = alert_state.acknowledged_at >= max(alert_state.last_sent(Topic.URGENT_LOW), 1)
        return Alert(now, Topic.URGENT_LOW, Level(lowest, low.start, is_answered=is_answered))
    if alert_state.ketones and now - alert_state.ketones.time <= KETONES_COUNT_FOR:
        return Alert(now, Topic.URGENT_HIGH, alert_state.ketones)
    is_announced = alert_state.is_announced(Topic.URGENT_HIGH, high)
    if (
        high
        and highest
        and is_announced
        and highest.mg_dl > URGENT_HIGH_MG_DL
        and now - highest.time <= KETONES_COUNT_FOR
    ):
        return Alert(now, Topic.URGENT_HIGH, Level(highest, high.start))
    return None
