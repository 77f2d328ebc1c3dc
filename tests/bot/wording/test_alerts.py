import pytest

from bot.wording import why
from bot.wording.alerts import WORDS, topic_name
from bot.wording.localizer import Localizer
from core.preferences import Preferences
from stream.processor.topics import PROPERTIES, Topic


@pytest.mark.parametrize("topic", Topic)
def test_every_topic_has_a_name_and_a_rule_and_words_for_followers_if_it_goes_to_them(topic):
    assert topic_name(Localizer(), topic)
    assert why.rule(Localizer(), topic, Preferences()).endswith(".")
    assert (WORDS[topic].follower_lines is not None) == PROPERTIES[topic].to_followers


def test_no_two_topics_share_a_name():
    assert len({words.name for words in WORDS.values()}) == len(Topic)
