"""high: only one that persists, since most rises after a meal come down by themselves."""

from core.clock import HOUR
from stream.processor.decisions import Level, Topic
from stream.processor.policy.context import PolicyContext
from stream.processor.policy.episodes import follow

REARM_MARGIN_MG_DL = 20
PERSISTENT_AFTER = HOUR
REPEAT_AFTER = 3 * HOUR
FALLING_MG_DL_PER_MINUTE = -0.5


def watch(context: PolicyContext) -> None:
    alert_state, reading, limit = context.alert_state, context.alert_state.reading, context.preferences.high_mg_dl
    if reading is None or not context.arrived:
        return
    past_margin = reading.mg_dl <= limit - REARM_MARGIN_MG_DL
    episode = follow(alert_state.high, reading, context.now, beyond=reading.mg_dl > limit, past_margin=past_margin)
    alert_state.high = episode
    if episode is None or not episode.beyond or reading.time - episode.start < PERSISTENT_AFTER:
        return
    told, slope = alert_state.last_told(Topic.HIGH), context.mg_dl_per_minute()
    if told < episode.opened_at or (context.now - told >= REPEAT_AFTER and (slope or 0) > FALLING_MG_DL_PER_MINUTE):
        context.insist(Topic.HIGH, Level(reading, episode.start, slope), episode.opened_at)
