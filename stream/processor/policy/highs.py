"""The rule for `high`. Only a high that persists is announced, since most rises after a meal pass by themselves."""

from core.clock import HOUR
from stream.processor.policy.context import PolicyContext
from stream.processor.policy.episodes import advance_episode
from stream.processor.topics import Level, Topic

HIGH_REARM_MARGIN_MG_DL = 20
PERSISTENT_AFTER = HOUR
HIGH_REPEAT_AFTER = 3 * HOUR
FALLING_MG_DL_PER_MINUTE = -0.5


def check_high(context: PolicyContext) -> None:
    alert_state, reading, limit = context.alert_state, context.alert_state.reading, context.preferences.high_mg_dl
    if reading is None or not context.arrived:
        return
    past_margin = reading.mg_dl <= limit - HIGH_REARM_MARGIN_MG_DL
    episode = advance_episode(
        alert_state.high, reading, context.now, beyond=reading.mg_dl > limit, past_margin=past_margin
    )
    alert_state.high = episode
    if episode is None or not episode.beyond or reading.time - episode.start < PERSISTENT_AFTER:
        return
    sent_at, slope = alert_state.last_sent(Topic.HIGH), context.mg_dl_per_minute()
    if sent_at < episode.opened_at or (
        context.now - sent_at >= HIGH_REPEAT_AFTER and (slope or 0) > FALLING_MG_DL_PER_MINUTE
    ):
        context.propose_ongoing(Topic.HIGH, Level(reading, episode.start, slope), episode.opened_at)
