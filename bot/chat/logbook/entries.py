"""Logging meals, doses and meter readings, by command or by plain text, with Undo.

An entry's ref is made from the message that asked for it. So a redelivered message logs nothing twice, and an edited
one replaces what it had logged.
"""

import asyncio
import re
from functools import partial

from bot.chat.context import ChatContext, MisunderstoodError, cancel_button, in_rows
from bot.chat.logbook import parser
from bot.chat.logbook.parser import ParsedEntry, ParseProblem, UnclearError
from bot.chat.questions import outlooks
from bot.posts import Button
from bot.wording import logbook as words
from bot.wording.commands import how_to_log
from bot.wording.localizer import Localizer, translatable
from core.clock import WEEK
from core.events import ACCEPTED_RANGES, Event, Kind
from core.store import events
from core.units import Unit
from stream.engine.envelope import Entry, Envelope

SOURCE = "chat"
USUAL_GRAMS = (15, 30, 45, 60, 75, 90)
PLAUSIBLE = {Kind.CARBS: (1, 200), Kind.BOLUS: (0.05, 25), Kind.LONG_INSULIN: (0.5, 80), Kind.FINGERSTICK: (20, 600)}
WHEN_TAPPED = 0  # as the time in a button

_LETTERS = {Kind.CARBS: "c", Kind.BOLUS: "b", Kind.LONG_INSULIN: "l", Kind.FINGERSTICK: "f"}
PACKED_AMOUNTS = r"(?:[cblf](?:\d{1,4}(?:\.\d\d?)?)?){1,4}"  # c60b6.5

_PARSE_PROBLEM_TEXTS = {
    ParseProblem.NUMBER: translatable(
        "I could not read that amount, so nothing was logged. Write it like 45g or 4.5u."
    ),
    ParseProblem.TIME: translatable(
        "I could not read the time, so nothing was logged. Give one time, like “20 min ago”, “at 13:10” or "
        "“yesterday at 22:00”."
    ),
    ParseProblem.TIME_TOO_FAR: translatable(
        "Nothing was logged: I take entries up to 2 days back, and meals and doses up to an hour ahead."
    ),
    ParseProblem.TWICE: translatable(
        "That has two amounts of one kind, so nothing was logged. Send them one at a time."
    ),
    ParseProblem.WHICH_INSULIN: translatable(
        "I could not tell which insulin is which, so nothing was logged. Write it like “4u rapid, 18u long-acting”."
    ),
}


async def free_text(chat: ChatContext, text: str, default: Kind | None = None) -> None:
    localizer, ref = chat.localizer, _ref(chat.incoming.date, chat)
    try:
        entry = parser.read(text, min(chat.incoming.date, chat.now), chat.person.preferences, default)
    except UnclearError as error:
        if error.problem is ParseProblem.NOTHING and "?" in text:
            no_advice = translatable(
                "I cannot answer questions, and I never advise a dose: ask your care team. /help shows what I can do."
            )
            raise MisunderstoodError(localizer.say(no_advice)) from None
        raise MisunderstoodError(_explain(localizer, error.problem)) from None
    if not entry.amounts:
        return await _ask_kind(chat, ref, entry)
    found = [Event(entry.time, kind, value and round(value, 2)) for kind, value in entry.amounts.items()]
    meant = [_in_other_unit(event, localizer.unit) for event in found]
    _refuse_impossible(localizer, meant)
    if meant != found:
        question = translatable("That cannot be in {unit}. Shall I read it in the other unit, and log {entry}?")
    elif not all(map(_is_plausible, meant)):
        question = translatable("That is an unusual amount. Log {entry}?")
    elif entry.doubtful or entry.bare_numbers:
        question = translatable("I only keep the log, and never advise a dose. Log {entry}?")
        question = question if "?" in text else translatable("I am not sure I understood. Log {entry}?")
    else:
        return await _log(chat, ref, meant)
    buttons = [Button(localizer.say("Yes, log it"), _callback_data(ref, meant)), cancel_button(localizer)]
    return await chat.say(
        localizer.say(question, entry=words.entry(localizer, meant, chat.now), unit=localizer.unit), [buttons]
    )


def is_entry(chat: ChatContext, text: str) -> bool:
    try:
        return bool(parser.read(text, chat.now, chat.person.preferences).amounts.keys() - {Kind.FINGERSTICK})
    except UnclearError:
        return False


async def meal(chat: ChatContext, text: str = "") -> None:
    if text:
        return await free_text(chat, text, Kind.CARBS)
    localizer, ref = chat.localizer, _ref(chat.now, chat)
    grams = [Button(f"{n} g", _callback_data(ref, [Event(WHEN_TAPPED, Kind.CARBS, n)])) for n in USUAL_GRAMS]
    chat.expected = partial(free_text, default=Kind.CARBS)
    buttons = [*in_rows(grams, 3), [_no_amount(localizer, ref, Kind.CARBS), cancel_button(localizer)]]
    return await chat.say(localizer.say("How many grams of carbs? Tap, or type a number."), buttons)


async def insulin(chat: ChatContext, text: str) -> None:
    await (free_text(chat, text, Kind.BOLUS) if text else ask_units(chat, Kind.BOLUS))


async def ask_units(chat: ChatContext, kind_name: str) -> None:
    """Ask for a dose to be typed. No amounts are offered as buttons, since they would suggest a dose."""
    localizer, kind = chat.localizer, Kind(kind_name)
    question = localizer.say("How many units of rapid insulin? Type a number.")
    other = Button(localizer.say("It was long-acting"), f"insulin:{Kind.LONG_INSULIN}")
    if kind is Kind.LONG_INSULIN:
        question = localizer.say("How many units of long-acting insulin? Type a number.")
        other = Button(localizer.say("It was rapid"), f"insulin:{Kind.BOLUS}")
    chat.expected = partial(free_text, default=kind)
    await chat.show(question, [[other], [_no_amount(localizer, _ref(chat.now, chat), kind), cancel_button(localizer)]])


async def fingerstick(chat: ChatContext, text: str) -> None:
    if text:
        return await free_text(chat, text, Kind.FINGERSTICK)
    chat.expected = partial(free_text, default=Kind.FINGERSTICK)
    question = chat.localizer.say("What does your meter read, in {unit}?", unit=chat.localizer.unit)
    return await chat.say(question, [[cancel_button(chat.localizer)]])


async def confirm(chat: ChatContext, ref: str, time: str, packed: str) -> None:
    if time == str(WHEN_TAPPED) and (earlier := await _load_entry(chat, ref, chat.now)):
        time = str(earlier[0].time)  # a second tap is the same entry
    kinds = {letter: kind for kind, letter in _LETTERS.items()}
    amounts = {kinds[letter]: float(n) if n else None for letter, n in re.findall(r"([a-z])([\d.]*)", packed)}
    found = [Event(int(time) or chat.now, kind, value) for kind, value in amounts.items()]
    _refuse_impossible(chat.localizer, found)
    if found[0].time > chat.now + parser.MOST_AHEAD:
        raise MisunderstoodError(_explain(chat.localizer, ParseProblem.TIME_TOO_FAR))
    await _log(chat, ref, found)


async def undo(chat: ChatContext, ref: str) -> None:
    localizer, logged = chat.localizer, await _load_entry(chat, ref, chat.incoming.date)
    await _apply(chat, (), ref)
    if logged:
        await chat.show(
            localizer.say("Undone: {entry} is no longer in your log.", entry=words.entry(localizer, logged, chat.now))
        )
    else:
        await chat.show(localizer.say("Undone: that entry is no longer in your log."))


async def _log(chat: ChatContext, ref: str, found: list[Event]) -> None:
    localizer, time = chat.localizer, found[0].time
    earlier = await _load_entry(chat, ref, time)
    if set(earlier) != set(found):
        await _apply(chat, tuple(Entry.of(event, ref) for event in found), ref)
    logged = await _load_entry(chat, ref, time)
    lines, buttons = [], []
    if logged:
        text = translatable("Logged {entry}.")
        if earlier and set(earlier) != set(logged):
            text = translatable("Changed to {entry}.")
        lines.append(localizer.say(text, entry=words.entry(localizer, logged, chat.now)))
        buttons.append(Button(localizer.say("Undo"), f"undo:{ref}"))
    if copies := [event for event in found if event not in logged]:
        lines.append(
            localizer.say(
                "Already in your log, so not added again: {entry}.", entry=words.entry(localizer, copies, chat.now)
            )
        )
    outlook = await outlooks.after_logging(chat)
    await chat.show("\n\n".join(filter(None, ["\n".join(lines), outlook])), [buttons])


async def _apply(chat: ChatContext, entries: tuple[Entry, ...], ref: str) -> None:
    envelope = Envelope(patient=chat.person.id, received=chat.now, source=SOURCE, events=entries, retract=(ref,))
    if (await asyncio.to_thread(chat.services.engine.apply, [envelope], chat.now)).failed:
        raise RuntimeError("the engine did not take the entry")


async def _load_entry(chat: ChatContext, ref: str, near: int) -> list[Event]:
    return (await chat.services.db.query(events.by_ref, chat.person.id, SOURCE, near - WEEK, near + WEEK)).get(ref, [])


async def _ask_kind(chat: ChatContext, ref: str, entry: ParsedEntry) -> None:
    localizer, number = chat.localizer, round(entry.bare_numbers[0], 2)
    readings = {kind: localizer.unit.to_mg_dl(number) if kind is Kind.FINGERSTICK else number for kind in _LETTERS}
    choices = [event for kind, value in readings.items() if _is_plausible(event := Event(entry.time, kind, value))]
    if len(entry.bare_numbers) > 1 or not choices:
        raise MisunderstoodError(_explain(localizer, ParseProblem.NOTHING))
    labels = [words.amounts(localizer, [event]) for event in choices]
    rows = [
        [Button(label[0].upper() + label[1:], _callback_data(ref, [event]))]
        for label, event in zip(labels, choices, strict=True)
    ]
    await chat.say(
        localizer.say("What is {number}?", number=localizer.number(number, 2)), [*rows, [cancel_button(localizer)]]
    )


def _is_plausible(event: Event) -> bool:
    least, most = PLAUSIBLE[event.kind]
    return event.value is None or least <= event.value <= most


def _in_other_unit(event: Event, unit: Unit) -> Event:
    """A meter reading that is possible only in the unit that the patient does not use, as that; else the event."""
    least, most, _ = ACCEPTED_RANGES[Kind.FINGERSTICK]
    if event.kind is not Kind.FINGERSTICK or event.value is None or least <= event.value <= most:
        return event
    mg_dl = Unit.MMOL_L.to_mg_dl(event.value) if unit is Unit.MG_DL else round(unit.from_mg_dl(event.value), 1)
    return other if _is_plausible(other := Event(event.time, event.kind, mg_dl)) else event


def _refuse_impossible(localizer: Localizer, found: list[Event]) -> None:
    for event in found:
        least, most, _ = ACCEPTED_RANGES[event.kind]
        if event.value is None and event.kind is Kind.FINGERSTICK:
            raise MisunderstoodError(_explain(localizer, ParseProblem.NUMBER))
        if event.value is not None and not least <= event.value <= most:
            amount = words.amounts(localizer, [event])
            raise MisunderstoodError(localizer.say("Nothing was logged: {amount} cannot be right.", amount=amount))


def _explain(localizer: Localizer, problem: ParseProblem) -> str:
    if problem is ParseProblem.NOTHING:
        return "\n\n".join(
            [localizer.say("I did not understand that. /help shows what I can do."), how_to_log(localizer)]
        )
    return localizer.say(_PARSE_PROBLEM_TEXTS[problem])


def _no_amount(localizer: Localizer, ref: str, kind: Kind) -> Button:
    return Button(localizer.say("Not counted"), _callback_data(ref, [Event(WHEN_TAPPED, kind, None)]))


def _callback_data(ref: str, found: list[Event]) -> str:
    amounts = "".join(_LETTERS[event.kind] + ("" if event.value is None else f"{event.value:g}") for event in found)
    return f"log:{ref}:{found[0].time}:{amounts}"


def _ref(time: int, chat: ChatContext) -> str:
    """The entry's id. It holds a time because message ids start again if the operator changes to another bot."""
    return f"{time:x}.{chat.incoming.message_id:x}"
