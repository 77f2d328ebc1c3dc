import pytest

from core.preferences import Preferences
from tests.timeline import Timeline, instant

MORNING = 4 * 60  # 07:00 on the timeline


@pytest.mark.parametrize(("minute", "sent"), [(MORNING - 1, 1), (MORNING, 0), (20 * 60 - 1, 0), (20 * 60, 1)])
def test_the_nights_low_limit_holds_from_bedtime_until_getting_up(minute, sent):
    assert len(Timeline(night_low_mg_dl=80).at(minute).reading(75).sent()) == sent


def test_a_high_under_the_nights_limit_is_counted_from_the_morning():
    timeline = Timeline(night_high_mg_dl=300).readings(*range(250, 272), every=15)
    assert timeline.minutes_of("high") == [MORNING + 60]


def test_moving_only_the_bedtime_to_the_morning_does_not_make_it_always_night():
    preferences = Preferences(bedtime_minute=8 * 60)
    assert [hour for hour in range(24) if preferences.is_night(instant((hour - 3) * 60))] == list(range(8, 16))
