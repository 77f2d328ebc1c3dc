"""/snooze, and the buttons under an alert. Each answers in a new message, so that the alert stays readable."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from bot.chat.context import ChatContext, Rows, cancel_button, in_rows
from bot.chat.snapshot import PatientSnapshot
from bot.posts import Button
from bot.wording.alerts import topic_name
from bot.wording.localizer import Localizer
from core.clock import MINUTE
from core.units import URGENT_LOW_MG_DL
from stream.processor.alert_state import AlertState
from stream.processor.policy.lows import ACKNOWLEDGED_FOR
from stream.processor.topics import PROPERTIES, Action, Topic

T = TypeVar("T")

OFFERED_TOPICS = tuple(topic for topic in Topic if Action.SNOOZE in PROPERTIES[topic].actions)
SNOOZE_MINUTES = (15, 30, 60, 120, 240, 480, 720)
MOST_DURATIONS = 6


async def choose_topic(chat: ChatContext, _text: str) -> None:
    localizer, alert_state = chat.localizer, (await PatientSnapshot.of(chat)).state.alert_state
    snoozed = [
        _snoozed_until_text(localizer, topic, until)
        for topic, until in alert_state.snoozed_until.items()
        if until > chat.now
    ]
    latest_first = sorted(OFFERED_TOPICS, key=lambda topic: -alert_state.last_sent(topic))
    rows = in_rows([Button(topic_name(localizer, topic), f"snoozing:{topic}") for topic in latest_first], 2)
    ending = [Button(localizer.say("End all snoozes"), "wake")] if snoozed else []
    lines = [*snoozed, localizer.say("Which alert shall I snooze?"), _urgent_low_reminder(localizer)]
    await chat.say("\n".join(lines), [*rows, [*ending, cancel_button(localizer)]])


async def choose_duration(chat: ChatContext, topic: str) -> None:
    await chat.say(*_duration_menu(chat.localizer, Topic(topic)))


async def choose_duration_in_place(chat: ChatContext, topic: str) -> None:
    await chat.show(*_duration_menu(chat.localizer, Topic(topic)))


async def snooze(chat: ChatContext, topic_value: str, minutes: str) -> None:
    localizer, topic = chat.localizer, Topic(topic_value)
    until = await _amend(chat, lambda alert_state: alert_state.snooze(topic, chat.now, int(minutes) * MINUTE))
    if until > chat.now:
        ending = Button(localizer.say("End snooze"), f"snooze:{topic}:0")
        await chat.show(
            _snoozed_until_text(localizer, topic, until) + "\n" + _urgent_low_reminder(localizer), [[ending]]
        )
    else:
        await chat.show(localizer.say("“{topic}” is on again.", topic=topic_name(localizer, topic)))


async def end_snoozes(chat: ChatContext) -> None:
    await _amend(chat, lambda alert_state: alert_state.snoozed_until.clear())
    await chat.show(chat.localizer.say("All alerts are on again."))


async def acknowledge(chat: ChatContext) -> None:
    await _amend(chat, lambda alert_state: alert_state.acknowledge(chat.now))
    await chat.say(
        chat.localizer.say(
            "Good. I will write again if a reading is still under {limit} in {minutes} minutes.",
            limit=chat.localizer.glucose(URGENT_LOW_MG_DL),
            minutes=ACKNOWLEDGED_FOR // MINUTE,
        )
    )


async def _amend(chat: ChatContext, change: Callable[[AlertState], T]) -> T:
    return await asyncio.to_thread(chat.services.engine.amend, chat.person.id, chat.now, change)


def _duration_menu(localizer: Localizer, topic: Topic) -> tuple[str, Rows]:
    allowed = [minutes for minutes in SNOOZE_MINUTES if minutes * MINUTE <= PROPERTIES[topic].longest_snooze]
    buttons = [
        Button(_duration_label(localizer, minutes), f"snooze:{topic}:{minutes}")
        for minutes in allowed[-MOST_DURATIONS:]
    ]
    question = localizer.say("Snooze “{topic}” for how long?", topic=topic_name(localizer, topic))
    return question, [*in_rows(buttons, 3), [cancel_button(localizer)]]


def _duration_label(localizer: Localizer, minutes: int) -> str:
    return (
        localizer.say("{minutes} min", minutes=minutes)
        if minutes < 60
        else localizer.say("{hours} h", hours=minutes // 60)
    )


def _snoozed_until_text(localizer: Localizer, topic: Topic, until: int) -> str:
    return localizer.say(
        "“{topic}” is snoozed until {time}.", topic=topic_name(localizer, topic), time=localizer.clock(until)
    )


def _urgent_low_reminder(localizer: Localizer) -> str:
    return localizer.say("An urgent low always comes through.")
