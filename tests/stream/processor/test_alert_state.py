import msgspec
import pytest

from core.clock import HOUR
from stream.processor.alert_state import AlertState
from stream.processor.topics import Topic
from tests.timeline import Timeline


def test_a_snooze_has_a_longest_time():
    timeline = Timeline()
    assert timeline.snooze(Topic.LOW, 10_000) == timeline.now + HOUR
    assert timeline.snooze(Topic.HIGH, 10_000) == timeline.now + 12 * HOUR


def test_the_stored_field_names_are_those_of_release_0_1_0():
    stored = b'{"clock":1,"known":2,"sensor_heard_at":3,"silence_told":true,"told":{"low":4}}'
    alert_state = AlertState(
        decided_until=1, newest_event_at=2, sensor_arrived_at=3, silence_announced=True, sent_at={Topic.LOW: 4}
    )
    assert msgspec.json.decode(stored, type=AlertState) == alert_state
    assert msgspec.json.decode(stored).items() <= msgspec.json.decode(msgspec.json.encode(alert_state)).items()
    assert msgspec.json.decode(b"{}", type=AlertState) == AlertState()


@pytest.mark.parametrize(("between", "sent"), [(58, [0]), (59, [0, 10])])
def test_an_acknowledgement_lapses_once_glucose_reaches_59(timeline, between, sent):
    timeline.reading(50).acknowledge()
    assert timeline.readings(between, 50, start=5).minutes_of("urgent_low") == sent
