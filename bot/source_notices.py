"""Tells a patient that a source has stopped, or is back."""

from sqlalchemy import Connection

from bot import posts
from bot.wording.sources import back_text, stopped_text
from bot.wording.voice import Voice
from core.store import people
from core.store.outbox import Priority
from core.store.sources import Source
from stream.sources import Problem


def notify(connection: Connection, source: Source, problem: Problem | None, now: int) -> None:
    patient = people.by_id(connection, source.patient_id)
    if patient is None or patient.chat_id is None:
        return
    voice = Voice.of(patient.preferences)
    if problem is None:
        post = posts.Post(back_text(voice, source.service), silent=True)
    else:
        post = posts.Post(stopped_text(voice, source.service, problem), headline=True)
    posts.queue(connection, patient.id, post, now, priority=Priority.ALERT)
