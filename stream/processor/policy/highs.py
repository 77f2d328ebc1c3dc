"""The rule for `high`. Only a high that persists is announced, since most rises after a meal pass by themselves."""

from core.clock import HOUR
from stream.processor.modes import Mode
from stream.processor.policy.context import PolicyContext
from stream.processor.policy.episodes import advance_episode
from stream.processor.topics import Level, Reading, Topic

HIGH_REARM_MARGIN_MG_DL = 20
PERSISTENT_AFTER = HOUR
HIGH_REPEAT_AFTER = 3 * HOUR
ILL_REPEAT_AFTER = 2 * HOUR
SOUNDS_FROM_MG_DL = 350
FALLING_MG_DL_PER_MINUTE = -0.5


def check_high(context: PolicyContext) -> None:
    alert_state, limit = context.alert_state, context.high_limit
    newest, reading = alert_state.reading, alert_state.highest
    if newest is None or reading is None or not context.arrived:
        return
    alert_state.high = episode = advance_episode(
        alert_state.high,
        Reading(newest.time, reading.mg_dl),
        context.now,
        beyond=context.preferences.unit.is_over(reading.mg_dl, limit),
        past_margin=reading.mg_dl <= limit - HIGH_REARM_MARGIN_MG_DL,
    )
    if episode is None or not episode.beyond or newest.time - episode.start < PERSISTENT_AFTER:
        return
    slope = context.mg_dl_per_minute()
    if (slope or 0) <= FALLING_MG_DL_PER_MINUTE:  # an alert would invite a second correction
        return
    if alert_state.is_announced(Topic.URGENT_HIGH, alert_state.very_high):
        return
    sent_at, is_ill = alert_state.last_sent(Topic.HIGH, Topic.URGENT_HIGH), Mode.ILL in context.modes
    is_repeat = sent_at >= episode.opened_at
    is_severe = reading.mg_dl >= max(SOUNDS_FROM_MG_DL, limit)
    has_worsened = is_severe and Topic.HIGH in alert_state.sent_silently
    if is_repeat and not has_worsened and context.now - sent_at < (ILL_REPEAT_AFTER if is_ill else HIGH_REPEAT_AFTER):
        return
    logged = context.logged_since(episode.start) if is_repeat else None
    level = Level(reading, episode.start, slope, logged, Mode.ILL if is_ill else None)
    # Most highs end before their repeat is due, and one just over its limit is often about to.
    has_lasted = newest.time - episode.start >= PERSISTENT_AFTER + HIGH_REPEAT_AFTER
    silent = not (is_ill or is_severe or (has_lasted and reading.mg_dl >= limit + HIGH_REARM_MARGIN_MG_DL))
    context.propose_ongoing(Topic.HIGH, level, episode.opened_at, silent=silent)
