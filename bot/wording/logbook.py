"""Meals, doses and meter readings, said back to the person who logged them."""

from collections.abc import Iterable

from bot.wording.voice import Voice, translatable
from core.clock import date_of, day_of
from core.events import Event, Kind

_WITH_AMOUNT = {
    Kind.CARBS: translatable("{amount} g of carbs"),
    Kind.BOLUS: translatable("{amount} U of rapid insulin"),
    Kind.LONG_INSULIN: translatable("{amount} U of long-acting insulin"),
}
_WITHOUT_AMOUNT = {
    Kind.CARBS: translatable("a meal with no amount"),
    Kind.BOLUS: translatable("rapid insulin with no amount"),
    Kind.LONG_INSULIN: translatable("long-acting insulin with no amount"),
}
LOGGED_KINDS = (Kind.FINGERSTICK, *_WITH_AMOUNT)


def amount(voice: Voice, kind: Kind, value: float | None) -> str:
    if value is None:
        return voice.say(_WITHOUT_AMOUNT[kind])
    if kind is Kind.FINGERSTICK:
        return voice.say("a meter reading of {glucose}", glucose=voice.glucose(value))
    return voice.say(_WITH_AMOUNT[kind], amount=voice.number(value, 2))


def amounts(voice: Voice, events: Iterable[Event]) -> str:
    ordered = sorted(events, key=lambda event: LOGGED_KINDS.index(event.kind))
    return voice.listing([amount(voice, event.kind, event.value) for event in ordered])


def entry(voice: Voice, events: list[Event], now: int) -> str:
    """Events of one time: "60 g of carbs and 6 U of rapid insulin at 13:10"."""
    return f"{amounts(voice, events)} {when(voice, events[0].time, now)}"


def when(voice: Voice, time: int, now: int) -> str:
    day, today = day_of(time, voice.zone), day_of(now, voice.zone)
    if day == today:
        return voice.say("at {time}", time=voice.clock(time))
    if day == today - 1:
        return voice.say("yesterday at {time}", time=voice.clock(time))
    pattern = "d MMM" if date_of(day).year == date_of(today).year else "d MMM y"
    return voice.say("on {date} at {time}", date=voice.date(date_of(day), pattern), time=voice.clock(time))
