import pytest

from core.clock import MINUTE
from core.history import History
from core.preferences import Preferences
from stream.processor.alert_state import AlertState
from stream.processor.processing import State
from stream.processor.routing.progress import may_go_low_again
from stream.processor.topics import Topic
from tests.chat import NOON


@pytest.mark.parametrize(("warned_ago", "low_ago", "expected"), [(0, 5, True), (8, 5, False), (15, 20, False)])
def test_only_a_fresh_warning_since_the_last_low_speaks_of_another(warned_ago, low_ago, expected):
    sent_at = {Topic.LOW_SOON: NOON - warned_ago * MINUTE, Topic.LOW: NOON - low_ago * MINUTE}
    assert may_go_low_again(State(Preferences(), History.of([]), AlertState(sent_at=sent_at)), NOON) is expected
