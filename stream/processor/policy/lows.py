"""The rules for `low`, `urgent_low` and `past_low`, and for `recovered` after a low."""

from collections.abc import Iterator

from msgspec.structs import replace

from core.clock import DAY, HOUR, MINUTE
from core.events import READINGS, Kind
from core.series import FRESH_FOR
from core.units import SENSOR_FLOOR_MG_DL, URGENT_LOW_MG_DL
from stream.processor.alert_state import URGENT_LOW_RESTS_FOR, URGENT_REARMS_AT_MG_DL, AlertState, OpenEpisode
from stream.processor.decisions import Withheld
from stream.processor.limits import low_limit
from stream.processor.modes import Mode
from stream.processor.policy.context import PolicyContext
from stream.processor.policy.episodes import advance_episode
from stream.processor.topics import Level, Reading, Recovery, Topic, TwoReadings

LOW_REARM_MARGIN_MG_DL = 10
LOW_REPEAT_AFTER = 30 * MINUTE
MILD_FROM_MG_DL = 60
RISING_MG_DL_PER_MINUTE = 0.3
BRIEF_DIP = 15 * MINUTE
BRIEF_DIP_MG_DL = 5
SENSOR_LAGS_METER_BY = 15 * MINUTE
WARNING_STANDS_FOR = 10 * MINUTE
TREATED_EARLY_WITHIN = 20 * MINUTE  # what was logged this long before a low is listed with its repeats

DEEPENS_BY_MG_DL = 8
URGENT_REPEAT_AFTER = 10 * MINUTE
# If readings stop during an urgent low, it still repeats: as before for an hour, then hourly for a day.
URGENT_WITHOUT_READINGS_SLOWS_AFTER = HOUR
URGENT_WITHOUT_READINGS_ENDS_AFTER = DAY


def check_low(context: PolicyContext) -> None:
    alert_state, limit, unit = context.alert_state, context.low_limit, context.preferences.unit
    newest, reading = alert_state.reading, alert_state.lowest
    if newest is None or reading is None:
        return
    before, is_restored, alert_state.low_restored = alert_state.low, alert_state.low_restored, False
    is_restored = is_restored and context.now - reading.time <= HOUR
    if context.arrived:
        past_margin = reading.mg_dl >= limit + LOW_REARM_MARGIN_MG_DL and not (
            before and _is_contradicted(context, reading)
        )
        alert_state.low = advance_episode(
            before,
            Reading(newest.time, reading.mg_dl),
            context.now,
            beyond=unit.is_under(reading.mg_dl, limit),
            past_margin=past_margin,
        )
    episode = alert_state.low
    if episode is None or not alert_state.reads_under(URGENT_REARMS_AT_MG_DL):
        alert_state.acknowledged_at = 0
    if episode is None:
        if before and _was_announced(alert_state, before) and reading.time - before.seen_at <= HOUR:
            _announce_end(context, reading)
        return
    if before is None:  # a backlog can end one low and begin the next within a second
        for topic in alert_state.sent_at.keys() & {Topic.LOW, Topic.URGENT_LOW}:
            alert_state.sent_at[topic] = min(alert_state.sent_at[topic], episode.opened_at - 1)
    level = Level(reading, episode.start, context.mg_dl_per_minute())
    if _is_urgent(context, reading):
        if is_restored or _urgent_is_due(context, episode, level):
            context.propose(Topic.URGENT_LOW, _described(context, episode, level))
    elif episode.beyond and (is_restored or (context.arrived and _low_is_due(context, episode, level))):
        silent = not is_restored and _is_mild_repeat(context, episode, level)
        context.propose_ongoing(Topic.LOW, _described(context, episode, level), episode.opened_at, silent=silent)


def check_past_low(context: PolicyContext) -> None:
    """A fresh reading under 54 that never became the current one, since a newer one came with it or before it."""
    alert_state, arrival = context.alert_state, context.arrival
    if arrival is None:
        return
    urgent = [
        Reading(event.time, event.value)
        for event in arrival.events
        if event.kind in READINGS and event.value is not None and event.value < URGENT_LOW_MG_DL
    ]
    current = alert_state.lowest if urgent else None
    if current is None or _is_urgent(context, current) or alert_state.acknowledged_at:
        return
    sent_at = alert_state.last_sounded(Topic.LOW, Topic.URGENT_LOW, Topic.PAST_LOW)
    if context.now - sent_at < URGENT_REPEAT_AFTER:
        return
    unannounced = [each for each in urgent if each.time > sent_at and arrival.received - each.time <= FRESH_FOR]
    if unannounced and _is_urgent(context, lowest := min(unannounced, key=lambda reading: reading.mg_dl)):
        context.propose(Topic.PAST_LOW, TwoReadings(lowest, current))


def timers(context: PolicyContext) -> Iterator[int]:
    alert_state = context.alert_state
    if alert_state.low_restored and alert_state.reading:
        yield context.now + 1
    if (
        alert_state.is_announced(Topic.URGENT_LOW, alert_state.low)
        and (reading := alert_state.lowest)
        and _is_urgent(context, reading)
        and (due := _next_urgent_repeat(alert_state, reading))
    ):
        yield max(due, context.now + 1)


def _described(context: PolicyContext, episode: OpenEpisode, level: Level) -> Level:
    if not context.preferences.unit.is_under(level.reading.mg_dl, low_limit(context.preferences, (), context.now)):
        level = replace(level, mode=Mode.EXERCISING)
    if _was_announced(context.alert_state, episode):
        level = replace(level, logged=context.logged_since(episode.start - TREATED_EARLY_WITHIN))
    return replace(level, excess_dose=context.excess_dose())


def _announce_end(context: PolicyContext, reading: Reading) -> None:
    """Unless the patient has just been warned that another low may come."""
    alert_state, warned_at = context.alert_state, context.alert_state.last_sent(Topic.LOW_SOON)
    is_warned = warned_at > max(alert_state.last_sent(Topic.LOW, Topic.URGENT_LOW), context.now - WARNING_STANDS_FOR)
    recovery = Recovery(Topic.LOW, reading, context.excess_dose())
    if context.propose(Topic.RECOVERED, recovery, withheld=Withheld.COVERED if is_warned else None):
        alert_state.low_ended_at = context.now


def _is_urgent(context: PolicyContext, reading: Reading) -> bool:
    return context.preferences.unit.is_under(reading.mg_dl, URGENT_LOW_MG_DL)


def _ends_a_gap(context: PolicyContext) -> bool:
    return context.alert_state.silence_announced and Kind.GLUCOSE in context.arrived


def _is_contradicted(context: PolicyContext, reading: Reading) -> bool:
    """Whether a meter or a second sensor has only just shown the low that this reading would end."""
    limit = context.low_limit
    if Kind.FINGERSTICK in context.arrived:
        return False
    meter = context.history[Kind.FINGERSTICK].between(reading.time - SENSOR_LAGS_METER_BY + 1, reading.time + 1)
    return context.alert_state.reads_under(limit) or bool((meter.value[-1:] < limit).any())


def _urgent_is_due(context: PolicyContext, episode: OpenEpisode, level: Level) -> bool:
    alert_state = context.alert_state
    if alert_state.last_sent(Topic.URGENT_LOW) < episode.opened_at or _ends_a_gap(context):
        return bool(context.arrived)
    if _is_acknowledged(alert_state):
        # Only a new reading can show that the treatment did not work.
        has_rested = context.now - alert_state.acknowledged_at >= URGENT_LOW_RESTS_FOR
        return bool(context.arrived) and (has_rested or _has_deepened(alert_state, level.reading))
    due = _next_urgent_repeat(alert_state, level.reading)
    return due is not None and context.now >= due


def _has_deepened(alert_state: AlertState, reading: Reading) -> bool:
    """Since it was acknowledged. At its floor a sensor can show no further fall."""
    before = alert_state.acknowledged_mg_dl
    return reading.mg_dl <= before - DEEPENS_BY_MG_DL or reading.mg_dl <= SENSOR_FLOOR_MG_DL < before - 1


def _next_urgent_repeat(alert_state: AlertState, reading: Reading) -> int | None:
    sent_at = alert_state.last_sent(Topic.URGENT_LOW)
    reading_age = sent_at - reading.time
    if _is_acknowledged(alert_state) or reading_age >= URGENT_WITHOUT_READINGS_ENDS_AFTER:
        return None
    return sent_at + (URGENT_REPEAT_AFTER if reading_age < URGENT_WITHOUT_READINGS_SLOWS_AFTER else HOUR)


def _is_acknowledged(alert_state: AlertState) -> bool:
    return alert_state.acknowledged_at >= alert_state.last_sent(Topic.URGENT_LOW)


def _low_is_due(context: PolicyContext, episode: OpenEpisode, level: Level) -> bool:
    if not _was_announced(context.alert_state, episode) or _ends_a_gap(context):
        return True
    alert_state = context.alert_state
    # A silent repeat puts the next one off only while the low stays mild.
    last_told = alert_state.last_sent if level.reading.mg_dl >= MILD_FROM_MG_DL else alert_state.last_sounded
    if context.now - max(last_told(Topic.LOW, Topic.URGENT_LOW), alert_state.check_back_sounded_at) < LOW_REPEAT_AFTER:
        return False
    rising = (level.mg_dl_per_minute or 0) >= RISING_MG_DL_PER_MINUTE
    shallow = level.reading.mg_dl >= context.low_limit - BRIEF_DIP_MG_DL
    return not rising and not (shallow and level.reading.time - episode.crossed_at < BRIEF_DIP)


def _is_mild_repeat(context: PolicyContext, episode: OpenEpisode, level: Level) -> bool:
    """Of a low that stays mild and is not falling, only every second repeat sounds."""
    alert_state, slope = context.alert_state, level.mg_dl_per_minute
    if not alert_state.is_announced(Topic.LOW, episode) or alert_state.is_announced(Topic.URGENT_LOW, episode):
        return False
    if Topic.LOW in alert_state.sent_silently or _ends_a_gap(context) or context.excess_dose():
        return False
    return level.reading.mg_dl >= MILD_FROM_MG_DL and slope is not None and slope > -RISING_MG_DL_PER_MINUTE


def _was_announced(alert_state: AlertState, episode: OpenEpisode) -> bool:
    return alert_state.last_sent(Topic.LOW, Topic.URGENT_LOW) >= episode.opened_at
