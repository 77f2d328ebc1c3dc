"""The Undo button, and /undo for the latest entry or note."""

from sqlalchemy import Connection, select

from bot import posts
from bot.chat.context import ChatContext, cancel_button, keyboard
from bot.chat.logbook import records
from bot.posts import Button, Post
from bot.wording import logbook as words
from core.clock import DAY, HOUR
from core.store import notes, outbox
from stream.engine.envelope import CHAT_SOURCE

UNDONE_UNASKED_WITHIN = HOUR  # an older entry may not be the one that is meant


async def undo(chat: ChatContext, ref: str) -> None:
    await chat.show(*await _remove(chat, ref))


async def undo_latest(chat: ChatContext, _text: str = "") -> None:
    """The answer goes through the outbox, whose key keeps a redelivered message from undoing a second entry."""
    localizer, db, own_ref = chat.localizer, chat.services.db, records.make_ref(chat.incoming.date, chat)
    key = f"undo:{chat.person.id}:{own_ref}"
    if await db.query(_is_queued, key):
        return None
    entries = await records.load_around(chat, chat.now)
    noted = await db.query(notes.between, chat.person.id, chat.now - DAY, chat.now + 1)
    refs = [ref for ref in (*entries, *(note.ref for note in noted)) if ref and records.time_of(ref) > chat.now - DAY]
    if not refs:
        return await chat.say(
            localizer.say("You have logged nothing here in the last 24 hours, so nothing was undone.")
        )
    ref = max(refs, key=records.parts_of_ref)
    if records.time_of(ref) < chat.incoming.date - UNDONE_UNASKED_WITHIN:
        entry = words.entry(localizer, entries[ref], chat.now) if ref in entries else localizer.say("your last note")
        buttons = [Button(localizer.say("Undo"), f"undo:{ref}"), cancel_button(localizer)]
        return await chat.say(localizer.say("Undo {entry}?", entry=entry), [buttons])
    text, rows = await _remove(chat, ref)
    post = Post(text, keyboard(rows))
    return await db.change(lambda connection: posts.queue(connection, chat.person.id, post, chat.now, key=key))


async def _remove(chat: ChatContext, ref: str) -> tuple[str, list[list[Button]]]:
    """Remove the entry or the note, and return the answer."""
    localizer, logged = chat.localizer, await records.load(chat, ref, chat.incoming.date)
    if await chat.services.db.change(notes.retract, chat.person.id, CHAT_SOURCE, ref):
        return localizer.say("Undone: the note is no longer in your log."), []
    await records.replace(chat, ref, ())
    if not logged:
        return localizer.say("Undone: that entry is no longer in your log."), []
    text = localizer.say("Undone: {entry} is no longer in your log.", entry=words.entry(localizer, logged, chat.now))
    again = Button(localizer.say("Put it back"), records.callback_data(ref, logged))
    return text, [[again] if len(again.data) <= records.LONGEST_CALLBACK_DATA else []]


def _is_queued(connection: Connection, key: str) -> bool:
    return connection.scalar(select(outbox.table.c.id).filter_by(key=key)) is not None
