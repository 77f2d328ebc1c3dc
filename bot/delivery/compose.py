"""An outbox message as its recipient will read it, in the language and unit that they have at that moment."""

import msgspec

from bot.posts import POST_KIND, Button, Post
from bot.report import clinic
from bot.services import Services
from bot.wording.alerts import alert_text, follower_text
from bot.wording.localizer import Localizer, translatable
from core.store import people
from core.store.outbox import Message
from core.store.people import Person
from stream.engine import decision_log
from stream.processor.decisions import is_silent
from stream.processor.topics import PROPERTIES, Action, Topic

# Each button's label and callback data. Messages already sent hold the data, so it never changes.
_BUTTONS = {
    Action.ACKNOWLEDGE: (translatable("I am treating it"), "ack"),
    Action.LOG_MEAL: (translatable("Log meal"), "meal"),
    Action.SNOOZE: (translatable("Snooze"), "snooze:{topic}"),
    Action.EXPLAIN: (translatable("Why?"), "why"),
}


async def compose(services: Services, message: Message, recipient: Person) -> list[Post]:
    if message.kind == POST_KIND:
        return [msgspec.json.decode(message.body, type=Post)]
    if message.kind == clinic.SUMMARY_KIND:  # made only now, so that it holds nobody who has since revoked access
        return await services.pool.run(clinic.summary_posts, recipient.id, services.clock())
    localizer, alerts = Localizer.of(recipient.preferences), decision_log.alerts_in(message)
    if message.about_id == recipient.id:
        topic = alerts[0].topic
        return [
            Post(alert_text(localizer, alerts), _buttons(localizer, topic), headline=True, silent=is_silent(alerts))
        ]
    patient = await services.db.query(people.by_id, message.about_id)
    return [Post(follower_text(localizer, patient.name, alerts[0]), headline=True)] if patient else []


def _buttons(localizer: Localizer, topic: Topic) -> tuple[tuple[Button, ...], ...]:
    wanted = (_BUTTONS[action] for action in PROPERTIES[topic].actions)
    row = tuple(Button(localizer.say(label), data.format(topic=topic)) for label, data in wanted)
    return (row,) if row else ()
