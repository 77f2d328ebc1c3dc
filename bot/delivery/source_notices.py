"""Tells a patient that a source has stopped, or is back."""

from sqlalchemy import Connection

from bot import posts
from bot.wording.localizer import Localizer
from bot.wording.sources import back_text, stopped_text
from core.store import people
from core.store.outbox import Priority
from core.store.sources import Source
from stream.intake.sources import Problem


def notify(connection: Connection, source: Source, problem: Problem | None, now: int) -> None:
    patient = people.by_id(connection, source.patient_id)
    if patient is None or patient.chat_id is None:
        return
    localizer = Localizer.of(patient.preferences)
    if problem is None:
        post = posts.Post(back_text(localizer, source.service), silent=True)
    else:
        post = posts.Post(stopped_text(localizer, source.service, problem), headline=True)
    posts.queue(connection, patient.id, post, now, priority=Priority.ALERT)
