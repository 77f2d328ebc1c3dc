"""Alerts and the notices of incidents as outbox messages. They hold facts, and are worded at delivery."""

import msgspec

from core.store.outbox import Message, Priority, Relation
from stream.engine.meal_pictures import picture_messages
from stream.processor.decisions import Alert
from stream.processor.routing.context import Delivery
from stream.processor.routing.notices import News, Notice
from stream.processor.topics import PROPERTIES, Topic

ALERTS_KIND = "alerts"  # an outbox message whose body is a list of Alert
NOTICE_KIND = "incident"  # and one whose body is a Notice


def messages_of(patient_id: int, delivery: Delivery) -> list[Message]:
    """The delivery's message, and any picture that follows it."""
    alerts = [] if isinstance(delivery.content, Notice) else delivery.content
    return [message_of(patient_id, delivery), *picture_messages(delivery.recipient_id, patient_id, alerts)]


def message_of(patient_id: int, delivery: Delivery) -> Message:
    """The first message of a thread has nothing to reply to, and goes as a new one."""
    content = delivery.content
    relation = Relation.REPLY if delivery.thread else Relation.NEW
    if isinstance(content, Notice):
        # The silent ones are urgent too, or the end of one incident could arrive after the start of the next.
        kind, time, properties = NOTICE_KIND, content.time, PROPERTIES[Topic.URGENT_LOW]
        relation = Relation.EDIT if content.news is News.UPDATED else relation
    else:
        kind, time, properties = ALERTS_KIND, content[0].time, PROPERTIES[content[0].topic]
    return Message(
        recipient_id=delivery.recipient_id,
        about_id=patient_id,
        kind=kind,
        body=msgspec.json.encode(content).decode(),
        priority=Priority.URGENT if properties.urgent else Priority.ALERT,
        created_at=time,
        expires_at=time + properties.lifetime,
        thread=delivery.thread,
        relation=relation,
    )


def alerts_in(message: Message) -> list[Alert]:
    return msgspec.json.decode(message.body, type=list[Alert])


def notice_in(message: Message) -> Notice:
    return msgspec.json.decode(message.body, type=Notice)
