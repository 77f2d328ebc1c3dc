"""The reasons to hold an alert back that apply to every topic."""

from core.clock import minute_of_day
from core.preferences import Preferences
from stream.processor.alert_state import AlertState
from stream.processor.decisions import Topic, Withheld

# Quiet hours let through what cannot wait until morning, the word that it is over, which makes no sound,
# and the bedtime outlook, whose time the patient chose.
HEARD_IN_QUIET_HOURS = frozenset(
    {Topic.LOW, Topic.LOW_SOON, Topic.NO_DATA, Topic.SENSOR_STUCK, Topic.RECOVERED, Topic.NIGHT_LOW, Topic.NIGHT_HIGH}
)


def reason_to_withhold(topic: Topic, now: int, preferences: Preferences, alert_state: AlertState) -> Withheld | None:
    if topic is Topic.URGENT_LOW:
        return None
    if now < alert_state.snoozed_until.get(topic, 0):
        return Withheld.SNOOZED
    if topic not in HEARD_IN_QUIET_HOURS and preferences.is_quiet(minute_of_day(now, preferences.zone)):
        return Withheld.QUIET_HOURS
    return None
