"""Choosing a source, /connect, /web and /token. No password is ever asked for here."""

from sqlalchemy import Connection

from bot.chat.turn import Turn, cancel_button
from bot.delivery.posts import Button
from bot.web.links import login_link
from bot.wording.localizer import translatable
from bot.wording.sources import connect_text
from core.clock import MINUTE
from core.store import people, upload_secrets, web_sessions

SOURCES = {
    "app": translatable("xDrip+, Loop or Juggluco"),
    "account": translatable("Libre, Dexcom or Nightscout account"),
    "file": translatable("An export file"),
    "meter": translatable("A meter, no sensor"),
}


async def ask_source(turn: Turn) -> None:
    rows = [[Button(turn.localizer.say(label), f"source:{name}")] for name, label in SOURCES.items()]
    await turn.say(turn.localizer.say("Where will your readings come from? You can use more than one."), rows)


async def choose_source(turn: Turn, source: str) -> None:
    localizer = turn.localizer
    if source == "app":
        await connect(turn)
    elif source == "account":
        await web(turn)
    elif source == "file":
        await turn.say(
            localizer.say(
                "Send the file here with the 📎 button. I read exports from LibreView, FreeStyle, Dexcom Clarity, "
                "CareLink, Nightscout, Tidepool and xDrip+, and your own spreadsheet.\n\n"
                "A file gives you patterns and a report. Alerts need live readings too."
            )
        )
    else:
        example = localizer.level(104)
        text = translatable(
            "After each test, type /bg {example} with your own reading. I answer with the chance of a low in the next "
            "24 hours."
        )
        await turn.say(localizer.say(text, example=example))
    await turn.say(localizer.say("Log meals and insulin by typing, like 45g 4u. /help shows the rest."))


async def connect(turn: Turn, _text: str = "") -> None:
    """Only its digest is kept, so the secret cannot be shown again, and a new one would cut the patient's app off."""
    if not await turn.services.db.query(upload_secrets.exists, turn.person.id):
        return await turn.say(await _new_secret(turn))
    warning = turn.localizer.say(
        "You already have a secret, and I cannot show it again. With a new one, your app's readings stop reaching me "
        "until you paste it in."
    )
    return await turn.say(
        warning, [[Button(turn.localizer.say("New secret"), "renew:connect"), cancel_button(turn.localizer)]]
    )


async def renew_secret(turn: Turn) -> None:
    await turn.show(await _new_secret(turn))


async def token(turn: Turn, _text: str) -> None:
    if not await turn.services.db.query(_has_token, turn.person.id):
        return await renew_token(turn)
    warning = turn.localizer.say(
        "You already have a token, and I cannot show it again. A new one stops the old one working."
    )
    return await turn.say(
        warning, [[Button(turn.localizer.say("New token"), "renew:token"), cancel_button(turn.localizer)]]
    )


async def renew_token(turn: Turn) -> None:
    fresh = await turn.services.db.change(people.renew_token, turn.person.id)
    request = f"POST {turn.services.public_url}/api/events\nAuthorization: Bearer {fresh}"
    text = translatable(
        "Your own software can send events with:\n\n{request}\n\nKeep the token to yourself: it lets anyone send "
        "readings as you."
    )
    await turn.show(turn.localizer.say(text, request=request))


async def web(turn: Turn, _text: str = "") -> None:
    link = await turn.services.db.change(login_link, turn.person.id, turn.services.public_url, turn.now)
    text = translatable(
        "On your page you can connect LibreLinkUp, Dexcom Share or Nightscout, manage files and shape your report:\n\n"
        "{link}\n\nThe link works once, within {minutes} minutes. Type passwords only there, never in this chat."
    )
    await turn.say(turn.localizer.say(text, link=link, minutes=web_sessions.LINK_LASTS // MINUTE))


async def _new_secret(turn: Turn) -> str:
    secret = await turn.services.db.change(upload_secrets.renew, turn.person.id)
    return connect_text(turn.localizer, turn.services.public_url, secret)


def _has_token(connection: Connection, person_id: int) -> bool:
    return bool(people.matching(connection, people.table.c.id == person_id, people.table.c.token_digest.is_not(None)))
