"""/start: language, terms, unit, time zone, source.

Nothing is stored about a newcomer until they accept the terms. Up to then, their language and their invite travel in
the buttons.
"""

import re

from sqlalchemy import Connection

from bot.chat import guide
from bot.chat.account import connecting, zones
from bot.chat.sharing import access
from bot.chat.turn import Incoming, Turn, Visit, keyboard
from bot.delivery import posts
from bot.delivery.posts import Button, Post
from bot.wording.localizer import LANGUAGES, Localizer
from bot.wording.terms import TERMS_VERSION, terms_text
from core.clock import WEEK
from core.preferences import Preferences
from core.store import invites, people, sign_ups, terms
from core.store.invites import Invite
from core.store.outbox import Priority
from core.store.people import Person
from core.store.sign_ups import SignUp, Step
from core.units import Unit

_INVITE = "[0-9a-f]{32}"
LANGUAGE_BUTTON = f"language:({'|'.join(LANGUAGES)}):({_INVITE}|)"
ACCEPT_BUTTON = rf"accept:(\d{{1,4}}):({'|'.join(LANGUAGES)}):({_INVITE}|)"


async def meet(visit: Visit) -> None:
    """Whatever someone without an account sends."""
    text, token = visit.incoming.text, ""
    if visit.incoming.tap_id:
        if chosen := re.fullmatch(LANGUAGE_BUTTON, text):
            return await visit.show(*_terms(Localizer(chosen[1]), chosen[2]))
        if accepted := re.fullmatch(ACCEPT_BUTTON, text):
            return await _accept(visit, int(accepted[1]), Localizer(accepted[2]), accepted[3])
    elif (started := guide.command_in(text))[0] == "start":
        token = started[1]
    if token and not await visit.services.db.query(invites.find, token, visit.now):
        return await visit.say(_spent_invite(visit.localizer))
    if not (token or visit.services.open_signup):
        return await visit.say(_needs_invite(visit.localizer))
    hello = visit.localizer.say(
        "Hello! I am Glycast. I warn people with diabetes of likely lows and highs, and say why."
    )
    buttons = [Button(name, f"language:{code}:{token}") for code, name in LANGUAGES.items()]
    return await visit.say(f"{hello}\n\nLanguage · Idioma", [buttons])


async def start(turn: Turn, token: str) -> None:
    """From someone who has an account, perhaps with an invite."""
    admitted = turn.services.open_signup
    if token:
        invite = await turn.services.db.change(_redeem, turn.person, token, turn.now)
        if invite is None:
            return await turn.say(_spent_invite(turn.localizer))
        if invite.patient_id == turn.person.id:
            return await turn.say(
                turn.localizer.say("This is your own invite. Forward it to the person it is meant for.")
            )
        if invite.patient_id and not turn.sign_up.step:
            return await access.welcome(turn, invite.patient_id)
        admitted = invite.patient_id is None
    if turn.sign_up.guest and admitted:
        await turn.prefer(report_weekday=Preferences().report_weekday)
        await _move_on(turn, SignUp(step=turn.sign_up.step))
    elif turn.sign_up.step or not turn.sign_up.guest:
        await _ask_next(turn)
    else:
        await guide.show_help(turn)
    return None


async def start_over(turn: Turn, _language: str, _token: str) -> None:
    """A tap on the first question, by someone who is past it."""
    await _ask_next(turn)


async def resume(turn: Turn) -> None:
    """Until the unit and the zone are known, an amount or a time could be misread."""
    text = turn.incoming.text
    if turn.sign_up.step is Step.ZONE and text and not (turn.incoming.tap_id or text.startswith("/")):
        await choose_zone(turn, text)
    else:
        await turn.say(turn.localizer.say("One thing first, and then send me that again."))
        await _ask_next(turn)


async def choose_unit(turn: Turn, name: str) -> None:
    if turn.sign_up.step is not Step.UNIT:
        return await guide.stale_button(turn)
    await turn.prefer(unit=Unit[name])
    return await _move_on(turn, SignUp(turn.sign_up.guest, Step.ZONE))


async def choose_zone(turn: Turn, text: str) -> None:
    if turn.sign_up.step is not Step.ZONE:
        await guide.stale_button(turn)
    elif zone := await zones.settle(turn, text, "zone"):
        await turn.prefer(timezone=zone)
        summary = turn.localizer.say(
            "Set up: {unit}, and {zone}, where it is {time}. /settings changes either.",
            unit=turn.localizer.unit,
            zone=zones.city(zone, turn.localizer),
            time=turn.localizer.clock(turn.now),
        )
        await turn.show(summary)
        await _move_on(turn, SignUp(turn.sign_up.guest))


async def show_terms(turn: Turn, _text: str) -> None:
    if await turn.services.db.query(terms.newest_accepted, turn.person.id) < TERMS_VERSION:
        await ask_again(turn)
    else:
        await turn.say(terms_text(turn.localizer), headline=True)


async def ask_again(turn: Turn) -> None:
    await turn.client.send(turn.incoming.chat_id, _new_terms(turn.localizer))


async def accept_again(turn: Turn, version: str, language: str, _token: str) -> None:
    if int(version) != TERMS_VERSION:
        return await ask_again(turn)
    await turn.services.db.change(terms.accept, turn.person.id, TERMS_VERSION, language, turn.now)
    return await turn.show(_accepted(turn.localizer))


def announce_new_terms(connection: Connection, now: int) -> None:
    for person in people.matching(connection, people.table.c.id.in_(terms.behind(connection, TERMS_VERSION))):
        post, key = _new_terms(Localizer.of(person.preferences)), f"terms:{person.id}:{TERMS_VERSION}"
        posts.queue(connection, person.id, post, now, priority=Priority.REPORT, useful_for=WEEK, key=key)


async def explain_guest(turn: Turn) -> None:
    localizer = turn.localizer
    how = localizer.say("To use Glycast for your own glucose, ask whoever runs this service for an invite.")
    if turn.services.open_signup:
        how = localizer.say("To use Glycast for your own glucose, send /start.")
    await turn.say(localizer.say("That is for patients. /help shows what you can do here.") + "\n" + how)


async def _accept(visit: Visit, version: int, localizer: Localizer, token: str) -> None:
    if version != TERMS_VERSION:
        return await visit.show(*_terms(localizer, token))
    if not (token or visit.services.open_signup):
        return await visit.show(_needs_invite(localizer))
    joined = await visit.services.db.change(_join, visit.incoming, localizer.language, token, visit.now)
    if joined is None:
        return await visit.show(_spent_invite(localizer))
    await visit.show(_accepted(localizer))
    turn = Turn(visit.services, visit.client, visit.incoming, visit.now, *joined)
    return await turn.say(*_unit_question(localizer))


def _join(
    connection: Connection, incoming: Incoming, language: str, token: str, now: int
) -> tuple[Person, SignUp] | None:
    invite = invites.use(connection, token, now) if token else Invite()
    if invite is None:
        return None
    sign_up = SignUp(guest=invite.patient_id is not None, step=Step.UNIT)
    preferences = Preferences(language=language, report_weekday=None if sign_up.guest else Preferences().report_weekday)
    person = people.add(connection, incoming.name, incoming.chat_id, preferences, now)
    terms.accept(connection, person.id, TERMS_VERSION, language, now)
    sign_ups.put(connection, person.id, sign_up)
    access.grant(connection, invite, person, now)
    return person, sign_up


def _redeem(connection: Connection, person: Person, token: str, now: int) -> Invite | None:
    """An invite that would give this person nothing is left for whoever it was meant for."""
    invite = invites.find(connection, token, now)
    if invite is None or invite.patient_id == person.id:
        return invite
    if invite.patient_id is None and not sign_ups.get(connection, person.id).guest:
        return invite
    if invite := invites.use(connection, token, now):
        access.grant(connection, invite, person, now)
    return invite


async def _move_on(turn: Turn, sign_up: SignUp) -> None:
    await turn.services.db.change(sign_ups.put, turn.person.id, sign_up)
    turn.sign_up = sign_up
    await _ask_next(turn)


async def _ask_next(turn: Turn) -> None:
    match turn.sign_up:
        case SignUp(step=Step.UNIT):
            await turn.say(*_unit_question(turn.localizer))
        case SignUp(step=Step.ZONE):
            say = turn.show if turn.incoming.text.startswith("unit:") else turn.say
            await say(turn.localizer.say(zones.QUESTION), zones.common_buttons(turn, "zone"))
        case SignUp(guest=True):
            await access.welcome(turn)
        case _:
            await connecting.ask_source(turn)


def _terms(localizer: Localizer, token: str) -> tuple[str, list[list[Button]]]:
    return terms_text(localizer), [
        [Button(localizer.say("I accept"), f"accept:{TERMS_VERSION}:{localizer.language}:{token}")]
    ]


def _new_terms(localizer: Localizer) -> Post:
    text, buttons = _terms(localizer, "")
    return Post(
        localizer.say("Please accept these terms. Your alerts go on meanwhile.") + "\n\n" + text, keyboard(buttons)
    )


def _accepted(localizer: Localizer) -> str:
    return terms_text(localizer) + "\n\n" + localizer.say("✓ Accepted")


def _unit_question(localizer: Localizer) -> tuple[str, list[list[Button]]]:
    examples = {unit: Localizer(localizer.language, unit).level(110) for unit in Unit}
    labels = {unit: localizer.say("{unit} (like {level})", unit=unit, level=level) for unit, level in examples.items()}
    return localizer.say("Which unit do you read glucose in?"), [
        [Button(labels[unit], f"unit:{unit.name}") for unit in Unit]
    ]


def _needs_invite(localizer: Localizer) -> str:
    return localizer.say(
        "Glycast is by invitation here. Ask whoever runs this service for an invite link, "
        "or the patient whose data you are to see."
    )


def _spent_invite(localizer: Localizer) -> str:
    return localizer.say("That invite has been used or has expired. Ask whoever sent it for a new one.")
