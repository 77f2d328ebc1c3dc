"""/export and /delete."""

from sqlalchemy import Connection
from telegram.constants import FileSizeLimit

from bot.chat.account.archive import archive
from bot.chat.sharing import access
from bot.chat.turn import Turn, cancel_button
from bot.delivery import posts
from bot.delivery.posts import Button, Post
from bot.wording.localizer import Localizer
from core.clock import MINUTE, local
from core.store import people
from stream.jobs.pool import WorkerContext

CONFIRM_WITHIN = 10 * MINUTE  # so that a stray tap on an old question erases nothing


async def export(turn: Turn, _text: str) -> None:
    turn.later(turn.services.pool.run, _send_archive, turn.person.id, turn.now)
    await turn.say(turn.localizer.say("Packing your data…"))


async def ask_to_delete(turn: Turn, _text: str = "") -> None:
    localizer = turn.localizer
    question = localizer.say(
        "Erase your account, with all its readings, logs, models, sources and sharing? Alerts stop at once, "
        "and this cannot be undone.\n\nTo keep a copy, use /export first."
    )
    await turn.show(
        question, [[cancel_button(localizer)], [Button(localizer.say("Erase everything"), f"delete:{turn.now}")]]
    )


async def delete(turn: Turn, asked_at: str) -> None:
    if not max(turn.person.created_at, turn.now - CONFIRM_WITHIN) <= int(asked_at) <= turn.now:
        return await turn.show(
            turn.localizer.say("That question has expired, and nothing was erased. Send /delete again.")
        )
    await turn.services.db.change(_erase, turn.person.id, turn.now)
    return await turn.show(
        turn.localizer.say(
            "Everything is erased, and I will send no more alerts. "
            "The messages in this chat stay with Telegram until you delete the chat."
        )
    )


def _erase(connection: Connection, person_id: int, now: int) -> None:
    access.say_farewell(connection, person_id, now)
    people.erase(connection, person_id)


def _send_archive(context: WorkerContext, person_id: int, now: int) -> None:
    with context.db.read() as connection:
        person = people.by_id(connection, person_id)
        if person is None:
            return
        packed: bytes | None = archive(connection, person)
    localizer = Localizer.of(person.preferences)
    caption = localizer.say("All your data. events.csv has your readings and logs, and can be imported again.")
    post = Post(caption, filename=f"glycast-{local(now, localizer.zone):%Y-%m-%d}.zip")
    if len(packed or b"") > FileSizeLimit.FILESIZE_UPLOAD:
        post, packed = (
            Post(localizer.say("Your data is more than Telegram can carry. Ask whoever runs this service.")),
            None,
        )
    with context.db.write() as connection:
        posts.queue(connection, person_id, post, now, attachment=packed)
