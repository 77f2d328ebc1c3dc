"""Gives each alert the key of its episode, so that a warning, the low, its repeats and its end are one conversation."""

from msgspec.structs import replace

from core.clock import HOUR
from stream.processor.alert_state import AlertState, Conversation, Subject
from stream.processor.decisions import Alert
from stream.processor.topics import Ketones, Recovery, Topic

WARNING_WAITS_FOR_LOW = HOUR
KETONES_WAIT_FOR_NEXT_TEST = 4 * HOUR

SUBJECTS = {
    **dict.fromkeys((Topic.LOW_SOON, Topic.LOW, Topic.URGENT_LOW, Topic.PAST_LOW, Topic.CHECK_BACK), Subject.LOW),
    **dict.fromkeys((Topic.HIGH, Topic.URGENT_HIGH), Subject.HIGH),
    Topic.NO_DATA: Subject.GAP,
}


def place_in_conversation(alert_state: AlertState, alert: Alert) -> Alert:
    """The alert with its episode's key. It opens a conversation if none stands, and `recovered` closes one."""
    is_end = isinstance(alert.detail, Recovery)
    subject = SUBJECTS.get(alert.detail.after if isinstance(alert.detail, Recovery) else alert.topic)
    if subject is None:
        return alert
    conversation = alert_state.conversations.pop(subject, None)
    if conversation is None and is_end:
        return alert
    if conversation is None or not (is_end or _stands(alert_state, subject, conversation, alert.time)):
        # A backlog can end one episode and begin the next within a second, and a clock can go back.
        alert_state.last_conversation = max(alert.time, alert_state.last_conversation + 1)
        conversation = Conversation(alert_state.last_conversation)
    if not is_end:
        alert_state.conversations[subject] = replace(
            conversation,
            latest_at=alert.time,
            stands_until=_stands_until(alert_state, subject, conversation, alert),
            is_announced=conversation.is_announced or alert.withheld is None,
        )
    return replace(alert, episode=f"{subject}:{conversation.number}", is_update=conversation.is_announced)


def _stands(alert_state: AlertState, subject: Subject, conversation: Conversation, now: int) -> bool:
    if subject is Subject.GAP or now <= conversation.stands_until:
        return True
    episodes = (alert_state.low,) if subject is Subject.LOW else (alert_state.high, alert_state.very_high)
    return any(episode and episode.opened_at <= conversation.latest_at for episode in episodes)


def _stands_until(alert_state: AlertState, subject: Subject, conversation: Conversation, alert: Alert) -> int:
    if subject is Subject.LOW:
        return 0 if alert_state.low else alert.time + WARNING_WAITS_FOR_LOW
    return alert.time + KETONES_WAIT_FOR_NEXT_TEST if isinstance(alert.detail, Ketones) else conversation.stands_until
