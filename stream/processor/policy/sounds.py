"""When a forecast before a meal or at bedtime is sent without a sound."""

from core.clock import MINUTE
from core.preferences import Preferences
from stream.processor.alert_state import AlertState
from stream.processor.topics import Detail, NightOutlook, PreMeal, Topic

JUST_WARNED_WITHIN = 30 * MINUTE
DOUBTFUL_AFTER_MISSES = 4


def is_silent_forecast(
    topic: Topic, detail: Detail, now: int, preferences: Preferences, alert_state: AlertState
) -> bool:
    if not isinstance(detail, PreMeal | NightOutlook):
        return False
    warned_at = alert_state.last_sounded(Topic.LOW_SOON, Topic.LOW, Topic.URGENT_LOW)
    if topic in (Topic.BLOCK_LOW, Topic.NIGHT_LOW) and now - warned_at <= JUST_WARNED_WITHIN:
        return True
    if isinstance(detail, NightOutlook):
        return False
    record = detail.topic_record
    # An early breakfast is no reason to wake anyone.
    return preferences.is_night(now) or (record.times >= DOUBTFUL_AFTER_MISSES and record.came_true == 0)
