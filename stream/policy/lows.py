"""low, urgent_low, and recovered."""

from collections.abc import Iterator

from core.clock import DAY, HOUR, MINUTE
from core.events import Kind
from core.units import URGENT_LOW_MG_DL
from stream.decisions import Level, Reading, Recovery, Topic
from stream.memory import URGENT_REARMS_AT_MG_DL, Memory, Spell
from stream.policy.situation import Situation
from stream.policy.spells import follow

REARM_MARGIN_MG_DL = 10
REPEAT_AFTER = 30 * MINUTE
RISING_MG_DL_PER_MINUTE = 0.3
BRIEF_DIP = 15 * MINUTE
BRIEF_DIP_MG_DL = 5
SENSOR_LAGS_METER_BY = 15 * MINUTE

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
        past_margin = reading.mg_dl >= limit + REARM_MARGIN_MG_DL and not (before and _is_doubted(situation, reading))
        memory.low = follow(before, reading, situation.now, beyond=reading.mg_dl < limit, past_margin=past_margin)
    spell = memory.low
    if spell is None or not memory.reads_under(URGENT_REARMS_AT_MG_DL):
        memory.acknowledged_at = 0
    if spell is None:
        if before and _told(memory, before) and reading.time - before.seen_at <= HOUR:
            situation.propose(Topic.RECOVERED, Recovery(Topic.LOW, reading))
        return
    if before is None:  # a backlog can end one low and begin the next within a second
        for topic in memory.told.keys() & {Topic.LOW, Topic.URGENT_LOW}:
            memory.told[topic] = min(memory.told[topic], spell.opened_at - 1)
    level = Level(reading, spell.start, situation.mg_dl_per_minute())
    if reading.mg_dl < URGENT_LOW_MG_DL:
        if _urgent_is_due(situation, spell, level):
            situation.propose(Topic.URGENT_LOW, level)
    elif situation.arrived and spell.beyond and _low_is_due(situation, spell, level):
        situation.insist(Topic.LOW, level, spell.opened_at)


def timers(situation: Situation) -> Iterator[int]:
    memory, reading = situation.memory, situation.memory.reading
    announced = memory.low and memory.last_told(Topic.URGENT_LOW) >= memory.low.opened_at
    if announced and reading and reading.mg_dl < URGENT_LOW_MG_DL and (due := _next_repeat(memory, reading)):
        yield max(due, situation.now + 1)  # it is overdue if the reading that had ended it was taken back


def _is_doubted(situation: Situation, reading: Reading) -> bool:
    """Whether a meter or a second sensor has only just shown the low that this reading would end."""
    limit = situation.preferences.low_mg_dl
    if Kind.FINGERSTICK in situation.arrived:
        return False
    meter = situation.history[Kind.FINGERSTICK].between(reading.time - SENSOR_LAGS_METER_BY + 1, reading.time + 1)
    return situation.memory.reads_under(limit) or bool((meter.value[-1:] < limit).any())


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
