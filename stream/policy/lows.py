"""low, urgent_low, and recovered."""

from collections.abc import Iterator

from core.clock import DAY, HOUR, MINUTE
from core.units import URGENT_LOW_MG_DL
from stream.decisions import Level, Reading, Recovery, Topic
from stream.memory import Memory, Spell
from stream.policy.situation import Situation
from stream.policy.spells import follow

REARM_MARGIN_MG_DL = 10
REPEAT_AFTER = 30 * MINUTE
RISING_MG_DL_PER_MINUTE = 0.3
BRIEF_DIP = 15 * MINUTE
BRIEF_DIP_MG_DL = 5

REARM_URGENT_MARGIN_MG_DL = 5
URGENT_REPEAT_AFTER = 10 * MINUTE
ACKNOWLEDGED_FOR = 30 * MINUTE
# If readings stop during an urgent low, it still repeats: as before for an hour, then hourly for a day.
URGENT_UNSEEN_SLOWS_AFTER = HOUR
URGENT_UNSEEN_ENDS_AFTER = DAY


def watch(situation: Situation) -> None:
    memory, reading, limit = situation.memory, situation.memory.reading, situation.preferences.low_mg_dl
    if reading is None:
        return
    before = memory.low
    if situation.arrived:
        past_margin = reading.mg_dl >= limit + REARM_MARGIN_MG_DL
        memory.low = follow(before, reading, situation.now, beyond=reading.mg_dl < limit, past_margin=past_margin)
        if reading.mg_dl >= URGENT_LOW_MG_DL + REARM_URGENT_MARGIN_MG_DL:
            memory.acknowledged_at = 0
    spell = memory.low
    if spell is None:
        if before and _told(memory, before) and reading.time - before.seen_at <= HOUR:
            situation.propose(Topic.RECOVERED, Recovery(Topic.LOW, reading))
        return
    level = Level(reading, spell.start, situation.mg_dl_per_minute())
    if reading.mg_dl < URGENT_LOW_MG_DL:
        if _urgent_is_due(situation, spell, level):
            situation.propose(Topic.URGENT_LOW, level)
    elif situation.arrived and spell.beyond and _low_is_due(situation, spell, level):
        situation.insist(Topic.LOW, level, spell.opened_at)


def timers(situation: Situation) -> Iterator[int]:
    memory, reading = situation.memory, situation.memory.reading
    if memory.low and reading and reading.mg_dl < URGENT_LOW_MG_DL and (due := _next_repeat(memory, reading)):
        yield due


def _urgent_is_due(situation: Situation, spell: Spell, level: Level) -> bool:
    memory = situation.memory
    if memory.last_told(Topic.URGENT_LOW) < spell.opened_at:
        return bool(situation.arrived)
    if _acknowledged(memory):
        # Only a new reading can show that the treatment did not work.
        return bool(situation.arrived) and situation.now - memory.acknowledged_at >= ACKNOWLEDGED_FOR
    due = _next_repeat(memory, level.reading)
    return due is not None and situation.now >= due


def _next_repeat(memory: Memory, reading: Reading) -> int | None:
    told = memory.last_told(Topic.URGENT_LOW)
    unseen_for = told - reading.time
    if _acknowledged(memory) or unseen_for >= URGENT_UNSEEN_ENDS_AFTER:
        return None
    return told + (URGENT_REPEAT_AFTER if unseen_for < URGENT_UNSEEN_SLOWS_AFTER else HOUR)


def _acknowledged(memory: Memory) -> bool:
    return memory.acknowledged_at >= memory.last_told(Topic.URGENT_LOW)


def _low_is_due(situation: Situation, spell: Spell, level: Level) -> bool:
    if not _told(situation.memory, spell):
        return True
    if situation.now - situation.memory.last_told(Topic.LOW, Topic.URGENT_LOW) < REPEAT_AFTER:
        return False
    rising = (level.mg_dl_per_minute or 0) >= RISING_MG_DL_PER_MINUTE
    shallow = level.reading.mg_dl >= situation.preferences.low_mg_dl - BRIEF_DIP_MG_DL
    return not rising and not (shallow and level.reading.time - spell.crossed_at < BRIEF_DIP)


def _told(memory: Memory, spell: Spell) -> bool:
    return memory.last_told(Topic.LOW, Topic.URGENT_LOW) >= spell.opened_at
