"""The urgent alert that stands at this moment, for answering a patient who writes during one."""

from core.units import URGENT_LOW_MG_DL
from stream.processor.decisions import Alert
from stream.processor.processing import State
from stream.processor.topics import Level, Topic


def open_urgent_alert(state: State, now: int) -> Alert | None:
    """The alert as it would be sent now, whether or not it was acknowledged."""
    low, reading = state.alert_state.low, state.alert_state.reading
    if low and reading and state.preferences.unit.is_under(reading.mg_dl, URGENT_LOW_MG_DL):
        return Alert(now, Topic.URGENT_LOW, Level(reading, low.start))
    return None
