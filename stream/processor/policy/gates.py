"""The reasons to hold an alert back that apply to every topic."""

from core.clock import minute_of_day
from core.preferences import Preferences
from stream.processor.alert_state import AlertState
from stream.processor.decisions import Withheld
from stream.processor.modes import MODES, Mode
from stream.processor.topics import PROPERTIES, Topic, is_on


def reason_to_withhold(topic: Topic, now: int, preferences: Preferences, alert_state: AlertState) -> Withheld | None:
    properties = PROPERTIES[topic]
    modes = alert_state.modes(now)
    is_watched = topic is Topic.HIGH and Mode.ILL in modes  # it can become ketoacidosis within a night
    if not (is_watched or is_on(topic, preferences)):
        return Withheld.SWITCHED_OFF
    if properties.longest_snooze and now < alert_state.snoozed_until.get(topic, 0):
        return Withheld.SNOOZED
    if is_watched:
        return None
    if any(topic in MODES[mode].pauses for mode in modes):
        return Withheld.MODE
    if not properties.in_quiet_hours and preferences.is_quiet(minute_of_day(now, preferences.zone)):
        return Withheld.QUIET_HOURS
    return None
