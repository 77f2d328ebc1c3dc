"""Ending access, from either side, and telling the other person."""

from sqlalchemy import Connection

from bot import posts
from bot.chat.context import ChatContext, cancel_button
from bot.chat.sharing.connections import connections_of
from bot.chat.sharing.overview import show_overview
from bot.posts import Button, Post
from bot.wording.localizer import Localizer, translatable
from core.store import grants
from core.store.people import Person


async def revoke(chat: ChatContext, viewer_id: str) -> None:
    notice = translatable(
        "{name} no longer shares their data with you. You will get no more alerts or reports about them."
    )
    viewer = await chat.services.db.change(_end_access, chat.person, int(viewer_id), chat.person.id, notice, chat.now)
    await show_overview(
        chat, news=chat.localizer.say("{name} no longer has access.", name=viewer.name) if viewer else ""
    )


async def ask_to_leave(chat: ChatContext, patient_id: str) -> None:
    localizer, access = chat.localizer, await chat.services.db.query(connections_of, chat.person.id)
    names = [other.name for held, other in access if held.patient_id == other.id == int(patient_id)]
    if not names:
        return await show_overview(chat)
    question = localizer.say("Stop hearing about {name}? Only a new invite from them brings it back.", name=names[0])
    return await chat.show(
        question, [[Button(localizer.say("Yes, leave"), f"leave:{patient_id}:sure"), cancel_button(localizer)]]
    )


async def leave(chat: ChatContext, patient_id: str) -> None:
    notice = translatable("{name} has left, and gets no more alerts or reports about you.")
    patient = await chat.services.db.change(
        _end_access, chat.person, int(patient_id), int(patient_id), notice, chat.now
    )
    await show_overview(
        chat, news=chat.localizer.say("You no longer hear about {name}.", name=patient.name) if patient else ""
    )


def notify_of_deletion(connection: Connection, person_id: int, now: int) -> None:
    """Tell everyone linked to a person who is about to be erased, so that nobody counts on alerts that will not come.

    The notice has no name in it, since it outlasts the erasure.
    """
    text = translatable("Someone you were linked with has deleted their Glycast account. /share shows who is left.")
    for other in {other.id: other for _, other in connections_of(connection, person_id)}.values():
        posts.queue(connection, other.id, Post(Localizer.of(other.preferences).say(text)), now)


def _end_access(
    connection: Connection, me: Person, other_id: int, patient_id: int, notice: str, now: int
) -> Person | None:
    """End the access to that patient's data between the two, and tell the other. None if there was none."""
    for held, other in connections_of(connection, me.id):
        if (other.id, held.patient_id) == (other_id, patient_id):
            grants.revoke(connection, held.patient_id, held.viewer_id, now)
            posts.queue(connection, other.id, Post(Localizer.of(other.preferences).say(notice, name=me.name)), now)
            return other
    return None
