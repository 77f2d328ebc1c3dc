"""A file sent to the chat is imported.

A question about it quotes the file, and its buttons carry the answers so far. So nothing is kept meanwhile, and the
question outlives a restart.
"""

from dataclasses import replace

from telegram import Document
from telegram.constants import FileSizeLimit
from telegram.error import BadRequest, NetworkError

from bot import posts
from bot.chat.turn import MisunderstoodError, Turn, keyboard
from bot.posts import Button, Post
from bot.wording.imports import choice_label, import_summary, question
from bot.wording.voice import Voice
from core.errors import InputError
from core.formats import Ambiguous, DateOrder, Options
from core.units import Unit
from stream.background import Bench
from stream.importing import Imported, import_file


async def receive(turn: Turn) -> None:
    await answer(turn, "", "")


async def answer(turn: Turn, unit: str, date_order: str) -> None:
    voice, document, preferences = turn.voice, turn.incoming.document, turn.person.preferences
    if document is None:
        raise MisunderstoodError(voice.say("I no longer have that file. Please send it again."))
    if (document.file_size or 0) > FileSizeLimit.FILESIZE_DOWNLOAD:
        raise MisunderstoodError(
            voice.say("Telegram lets me fetch files of up to 20 MB. Zip this one, or upload it on /web.")
        )
    options = Options(
        preferences.zone,
        Unit[unit] if unit else None,
        DateOrder[date_order] if date_order else None,
        preferences.serving_grams,
    )
    turn.later(_fetch_and_import, turn, document, options)
    await turn.show(voice.say("Reading the file and learning from it. This can take a minute."))


async def _fetch_and_import(turn: Turn, document: Document, options: Options) -> None:
    voice = turn.voice
    try:
        data = await turn.line.download(document.file_id)
    except (BadRequest, NetworkError):
        return await turn.say(voice.say("Telegram did not hand that file over. Send it again, or upload it on /web."))
    try:
        await turn.services.background.run(
            _import, turn.person.id, voice, document.file_name or "file", data, options, turn.now
        )
    except Ambiguous as doubt:
        await _ask(turn, doubt, options)
    except InputError as error:
        await turn.say(voice.say("Nothing was imported: {cause}.", cause=voice.explain(error.cause).rstrip(".")))
    return None


async def _ask(turn: Turn, doubt: Ambiguous, options: Options) -> None:
    buttons = []
    for choice in doubt.choices:
        chosen = replace(options, unit=choice) if isinstance(choice, Unit) else replace(options, date_order=choice)
        data = ":".join(each.name if each else "" for each in (chosen.unit, chosen.date_order))
        buttons.append(Button(choice_label(choice, turn.voice), f"file:{data}"))
    post = Post(question(doubt, turn.voice), keyboard([buttons]))
    if turn.incoming.tap_id:
        await turn.show(post.text, post.buttons)  # the same message, which still quotes the file
    else:
        await turn.line.reply(turn.incoming.chat_id, turn.incoming.message_id, post)


def _import(bench: Bench, patient_id: int, voice: Voice, name: str, data: bytes, options: Options, now: int) -> None:
    imported = import_file(bench, patient_id, name, data, options, now)
    with bench.db.write() as connection:
        posts.queue(connection, patient_id, Post(_outcome(voice, imported)), now)


def _outcome(voice: Voice, imported: Imported) -> str:
    stored, lines = imported.stored, [import_summary(imported.parsed, voice)]
    if known := len(imported.parsed.events) - stored.added - stored.set_aside:
        lines.append(voice.count("I had {n} of these already.", "I had {n} of these already.", known))
    if stored.set_aside:
        lines.append(
            voice.count(
                "{n} entry is dated in the future and was set aside. Check your time zone in /settings.",
                "{n} entries are dated in the future and were set aside. Check your time zone in /settings.",
                stored.set_aside,
            )
        )
    if imported.personal:
        lines.append("\n" + voice.say("I have learned from your history. See /patterns or /report."))
    else:
        lines.append("\n" + voice.say("For now your outlook rests on what I learned from other people. See /report."))
    return "\n".join(lines)
