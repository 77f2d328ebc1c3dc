from core.clock import HOUR
from stream.processor.topics import Topic
from tests.timeline import Timeline


def test_a_snooze_has_a_longest_time():
    timeline = Timeline()
    assert timeline.snooze(Topic.LOW, 10_000) == timeline.now + HOUR
    assert timeline.snooze(Topic.HIGH, 10_000) == timeline.now + 12 * HOUR
