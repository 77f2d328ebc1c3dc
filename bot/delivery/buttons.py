"""The buttons under an alert."""

from bot.posts import Button
from bot.wording.localizer import Localizer, translatable
from stream.processor.decisions import Alert
from stream.processor.topics import PROPERTIES, Action

# Each button's label and callback data. Messages already sent hold the data, so the chat goes on reading every form.
# Telegram does not say when a button was tapped, so an acknowledgement carries the time of its alert.
_BUTTONS = {
    Action.ACKNOWLEDGE: (translatable("I am treating it"), "ack:{topic}:{time}"),
    Action.LOG_MEAL: (translatable("Log meal"), "meal"),
    Action.SNOOZE: (translatable("Snooze"), "snooze:{topic}"),
    Action.EXPLAIN: (translatable("Why?"), "why"),
}


def alert_buttons(localizer: Localizer, alert: Alert) -> tuple[tuple[Button, ...], ...]:
    wanted = (_BUTTONS[action] for action in PROPERTIES[alert.topic].actions)
    row = tuple(Button(localizer.say(label), data.format(topic=alert.topic, time=alert.time)) for label, data in wanted)
    return (row,) if row else ()
