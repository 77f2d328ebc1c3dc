"""An outbox message as its recipient will read it, in the language and unit that they have at that moment."""

import msgspec

from bot.delivery.buttons import alert_buttons
from bot.posts import POST_KIND, Post
from bot.report import clinic
from bot.services import Services
from bot.wording.alerts import alert_text, follower_text
from bot.wording.localizer import Localizer
from core.store import people
from core.store.outbox import Message
from core.store.people import Person
from stream.engine import decision_log
from stream.processor.decisions import is_silent


async def compose(services: Services, message: Message, recipient: Person) -> list[Post]:
    if message.kind == POST_KIND:
        return [msgspec.json.decode(message.body, type=Post)]
    if message.kind == clinic.SUMMARY_KIND:  # made only now, so that it holds nobody who has since revoked access
        return await services.pool.run(clinic.summary_posts, recipient.id, services.clock())
    localizer, alerts = Localizer.of(recipient.preferences), decision_log.alerts_in(message)
    if message.about_id == recipient.id:
        return [
            Post(
                alert_text(localizer, alerts),
                alert_buttons(localizer, alerts[0]),
                headline=True,
                silent=is_silent(alerts),
            )
        ]
    patient = await services.db.query(people.by_id, message.about_id)
    return [Post(follower_text(localizer, patient.name, alerts[0]), headline=True)] if patient else []
