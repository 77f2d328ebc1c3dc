import pytest

from core.analysis.mealtimes import MealName
from core.preferences import Preferences
from stream.processor.alert_state import AlertState
from stream.processor.policy.sounds import is_silent_forecast
from stream.processor.topics import PreMeal, Topic, TrackRecord
from tests.timeline import instant

NOON = 9 * 60


@pytest.mark.parametrize(
    ("minute", "record", "warned_ago", "silent"),
    [
        (NOON, TrackRecord(0, 3), 31, False),
        (NOON, TrackRecord(1, 9), 31, False),
        (NOON, TrackRecord(0, 4), 31, True),
        (NOON, TrackRecord(), 30, True),
        (3 * 60, TrackRecord(), 31, True),
    ],
)
def test_an_alert_before_a_meal_is_silent_at_night_after_a_warning_and_after_misses(minute, record, warned_ago, silent):
    now, alert_state = instant(minute), AlertState(sent_at={Topic.LOW_SOON: instant(minute - warned_ago)})
    detail = PreMeal(MealName.LUNCH, now, True, now, None, TrackRecord(), record)
    assert is_silent_forecast(Topic.BLOCK_LOW, detail, now, Preferences(), alert_state) is silent
