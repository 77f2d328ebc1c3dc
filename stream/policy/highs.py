"""high: only one that persists, since most rises after a meal come down by themselves."""

from core.clock import HOUR
from stream.decisions import Level, Topic
from stream.policy.situation import Situation
from stream.policy.spells import follow

REARM_MARGIN_MG_DL = 20
PERSISTENT_AFTER = HOUR
REPEAT_AFTER = 3 * HOUR
FALLING_MG_DL_PER_MINUTE = -0.5


def watch(situation: Situation) -> None:
    memory, reading, limit = situation.memory, situation.memory.reading, situation.preferences.high_mg_dl
    if reading is None or not situation.arrived:
        return
    past_margin = reading.mg_dl <= limit - REARM_MARGIN_MG_DL
    spell = follow(memory.high, reading, situation.now, beyond=reading.mg_dl > limit, past_margin=past_margin)
    memory.high = spell
    if spell is None or not spell.beyond or reading.time - spell.start < PERSISTENT_AFTER:
        return
    told, slope = memory.last_told(Topic.HIGH), situation.mg_dl_per_minute()
    if told < spell.opened_at or (situation.now - told >= REPEAT_AFTER and (slope or 0) > FALLING_MG_DL_PER_MINUTE):
        situation.insist(Topic.HIGH, Level(reading, spell.start, slope), spell.opened_at)
