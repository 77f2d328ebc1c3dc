"""An outbox message as its recipient will read it, in the language and unit that they have at that moment."""

import msgspec

from bot.delivery.audiences import audience_of
from bot.delivery.buttons import alert_buttons
from bot.delivery.incident_posts import alerts_post, notice_post
from bot.delivery.meal_pictures import queue_meal_picture
from bot.posts import POST_KIND, Post
from bot.report import clinic
from bot.services import Services
from bot.wording.alerts import alert_text
from bot.wording.localizer import Localizer
from core.store.outbox import Message
from core.store.people import Person
from stream.engine import decision_log, messages
from stream.engine.meal_pictures import MEAL_PICTURE_KIND
from stream.processor.decisions import is_silent
from stream.processor.topics import Ketones


async def compose(services: Services, message: Message, recipient: Person) -> list[Post]:
    if message.kind == POST_KIND:
        return [msgspec.json.decode(message.body, type=Post)]
    if message.kind == clinic.SUMMARY_KIND:  # made only now, so that it holds nobody who has since revoked access
        return await services.pool.run(clinic.summary_posts, recipient.id, services.clock())
    if message.kind == MEAL_PICTURE_KIND:  # the picture then follows as a post of its own
        await services.pool.run(queue_meal_picture, message)
        return []
    if message.kind == messages.ALERTS_KIND and message.about_id == recipient.id:
        localizer, alerts = Localizer.of(recipient.preferences), messages.alerts_in(message)
        # The sender asks this only of alerts that are not urgent.
        if isinstance(alerts[0].detail, Ketones) and await services.db.query(decision_log.is_outdated, message):
            return []
        text, buttons = alert_text(localizer, alerts), alert_buttons(localizer, alerts[0])
        return [Post(text, buttons, headline=True, silent=is_silent(alerts))]
    audience = await services.db.query(audience_of, recipient, message.about_id)
    if not audience.has_access:  # it was revoked after the sender had claimed this
        return []
    if message.kind == messages.NOTICE_KIND:
        return [notice_post(audience, messages.notice_in(message))]
    return [alerts_post(audience, messages.alerts_in(message))]
