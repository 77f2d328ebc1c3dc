"""/snooze, and the buttons under an alert. Each answers in a new message, so that the alert stays readable."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from bot.chat.present import Present
from bot.chat.turn import Rows, Turn, cancel_button, in_rows
from bot.posts import Button
from bot.wording.alerts import topic_name
from bot.wording.voice import Voice
from core.clock import MINUTE
from core.units import URGENT_LOW_MG_DL
from stream.decisions import Topic
from stream.memory import Memory
from stream.policy.lows import ACKNOWLEDGED_FOR

T = TypeVar("T")

TOPICS = tuple(topic for topic in Topic if topic not in (Topic.URGENT_LOW, Topic.RECOVERED))
MINUTES = (15, 30, 60, 120, 240, 480, 720)
MOST_CHOICES = 6


async def choose_topic(turn: Turn, _text: str) -> None:
    voice, memory = turn.voice, (await Present.of(turn)).state.memory
    snoozed = [_snoozed(voice, topic, until) for topic, until in memory.snoozed_until.items() if until > turn.now]
    latest_first = sorted(TOPICS, key=lambda topic: -memory.last_told(topic))
    rows = in_rows([Button(topic_name(voice, topic), f"snoozing:{topic}") for topic in latest_first], 2)
    ending = [Button(voice.say("End all snoozes"), "wake")] if snoozed else []
    lines = [*snoozed, voice.say("Which alert shall I snooze?"), _never_urgent(voice)]
    await turn.say("\n".join(lines), [*rows, [*ending, cancel_button(voice)]])


async def choose_duration(turn: Turn, topic: str) -> None:
    await turn.say(*_durations(turn.voice, Topic(topic)))


async def choose_duration_in_place(turn: Turn, topic: str) -> None:
    await turn.show(*_durations(turn.voice, Topic(topic)))


async def snooze(turn: Turn, topic_value: str, minutes: str) -> None:
    voice, topic = turn.voice, Topic(topic_value)
    until = await _amend(turn, lambda memory: memory.snooze(topic, turn.now, int(minutes) * MINUTE))
    if until > turn.now:
        ending = Button(voice.say("End snooze"), f"snooze:{topic}:0")
        await turn.show(_snoozed(voice, topic, until) + "\n" + _never_urgent(voice), [[ending]])
    else:
        await turn.show(voice.say("“{topic}” is on again.", topic=topic_name(voice, topic)))


async def end_snoozes(turn: Turn) -> None:
    await _amend(turn, lambda memory: memory.snoozed_until.clear())
    await turn.show(turn.voice.say("All alerts are on again."))


async def acknowledge(turn: Turn) -> None:
    await _amend(turn, lambda memory: memory.acknowledge(turn.now))
    await turn.say(
        turn.voice.say(
            "Good. I will write again if a reading is still under {limit} in {minutes} minutes.",
            limit=turn.voice.glucose(URGENT_LOW_MG_DL),
            minutes=ACKNOWLEDGED_FOR // MINUTE,
        )
    )


async def _amend(turn: Turn, change: Callable[[Memory], T]) -> T:
    return await asyncio.to_thread(turn.services.engine.amend, turn.person.id, turn.now, change)


def _durations(voice: Voice, topic: Topic) -> tuple[str, Rows]:
    allowed = [minutes for minutes in MINUTES if Memory().snooze(topic, 0, minutes * MINUTE) == minutes * MINUTE]
    buttons = [Button(_duration(voice, minutes), f"snooze:{topic}:{minutes}") for minutes in allowed[-MOST_CHOICES:]]
    question = voice.say("Snooze “{topic}” for how long?", topic=topic_name(voice, topic))
    return question, [*in_rows(buttons, 3), [cancel_button(voice)]]


def _duration(voice: Voice, minutes: int) -> str:
    return voice.say("{minutes} min", minutes=minutes) if minutes < 60 else voice.say("{hours} h", hours=minutes // 60)


def _snoozed(voice: Voice, topic: Topic, until: int) -> str:
    return voice.say("“{topic}” is snoozed until {time}.", topic=topic_name(voice, topic), time=voice.clock(until))


def _never_urgent(voice: Voice) -> str:
    return voice.say("An urgent low always comes through.")
