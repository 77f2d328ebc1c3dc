"""The rules for `urgent_high`: very high glucose that lasts, or raised ketones. docs/alerts.md cites the limits."""

from collections.abc import Iterator

from core.clock import HOUR, MINUTE
from core.events import Kind
from core.ketones import TEST_KETONES_OVER_MG_DL, KetoneBand, ketone_band
from core.series import FRESH_FOR
from core.units import SENSOR_CEILING_MG_DL, URGENT_HIGH_MG_DL
from stream.processor.alert_state import URGENT_HIGH_RESTS_FOR, AlertState
from stream.processor.policy.context import PolicyContext
from stream.processor.policy.episodes import FORGOTTEN_AFTER, advance_episode
from stream.processor.topics import Ketones, Level, Reading, Recovery, Topic

VERY_HIGH_FOR = 2 * HOUR
EXTREME_FOR = 30 * MINUTE  # by a sensor; a meter's reading counts at once
REARM_MARGIN_MG_DL = 50
COMING_DOWN_MG_DL_PER_MINUTE = -1
VERY_HIGH_REPEAT_AFTER = 2 * HOUR
EXTREME_REPEAT_AFTER = HOUR
METER_READINGS_JOIN_WITHIN = 6 * HOUR
METER_OUTRANKS_SENSOR_FOR = HOUR

KETONES_COUNT_FOR = 4 * HOUR  # by then a new test is due
KETONES_REPEAT_AFTER = {KetoneBand.HIGH: HOUR, KetoneBand.EMERGENCY: 30 * MINUTE}


def check_ketones(context: PolicyContext) -> None:
    alert_state, test = context.alert_state, _new_ketone_test(context)
    if test is None:
        due = _next_ketone_repeat(alert_state)
        if alert_state.ketones and due is not None and context.now >= due:
            context.propose(Topic.URGENT_HIGH, alert_state.ketones)
        return
    band = ketone_band(test.mmol_l)
    is_high = test.reading is not None and context.preferences.unit.is_over(test.reading.mg_dl, TEST_KETONES_OVER_MG_DL)
    is_raised = band >= KetoneBand.HIGH or (band is KetoneBand.SLIGHTLY_HIGH and is_high)
    alert_state.ketones, alert_state.ketones_acknowledged = test if is_raised else None, False
    rest = KETONES_COUNT_FOR if band is KetoneBand.NORMAL else URGENT_HIGH_RESTS_FOR
    alert_state.urgent_high_rests_until = test.time + rest  # the test is what the alert asks for
    if is_raised:
        context.propose(Topic.URGENT_HIGH, test)


def check_urgent_high(context: PolicyContext) -> None:
    alert_state, newest, reading = context.alert_state, context.alert_state.reading, context.alert_state.highest
    if newest is None or reading is None or not context.arrived:
        return
    if (alert_state.very_high is None and reading.mg_dl <= URGENT_HIGH_MG_DL) or _is_outranked(context, reading):
        return
    was_announced = alert_state.is_announced(Topic.URGENT_HIGH, alert_state.very_high)
    _advance_episodes(context, Reading(newest.time, reading.mg_dl))
    if (episode := alert_state.very_high) is None:
        if was_announced and alert_state.ketones is None and not alert_state.reads_under(context.low_limit):
            context.propose(Topic.RECOVERED, Recovery(Topic.URGENT_HIGH, reading))
    elif episode.beyond and _is_due(context, newest.time - episode.start):
        logged = context.logged_since(episode.start) if was_announced else None
        context.propose(Topic.URGENT_HIGH, Level(reading, episode.start, context.mg_dl_per_minute(), logged))


def timers(context: PolicyContext) -> Iterator[int]:
    if (due := _next_ketone_repeat(context.alert_state)) is not None:
        yield max(due, context.now + 1)


def _advance_episodes(context: PolicyContext, reading: Reading) -> None:
    alert_state, unit, mg_dl = context.alert_state, context.preferences.unit, reading.mg_dl
    alert_state.very_high = advance_episode(
        alert_state.very_high,
        reading,
        context.now,
        beyond=unit.is_over(mg_dl, URGENT_HIGH_MG_DL),
        past_margin=mg_dl <= URGENT_HIGH_MG_DL - REARM_MARGIN_MG_DL,
        forgotten_after=FORGOTTEN_AFTER if Kind.GLUCOSE in context.arrived else METER_READINGS_JOIN_WITHIN,
    )
    alert_state.extreme_high = alert_state.very_high and advance_episode(
        alert_state.extreme_high,
        reading,
        context.now,
        beyond=not unit.is_under(mg_dl, SENSOR_CEILING_MG_DL),
        past_margin=mg_dl <= SENSOR_CEILING_MG_DL - REARM_MARGIN_MG_DL,
    )


def _is_due(context: PolicyContext, lasted: int) -> bool:
    alert_state, extreme = context.alert_state, context.alert_state.extreme_high
    since_sent = context.now - alert_state.last_sent(Topic.URGENT_HIGH)
    is_resting = context.now < alert_state.urgent_high_rests_until
    by_hand = Kind.GLUCOSE not in context.arrived or Kind.FINGERSTICK in context.arrived
    if extreme and extreme.beyond and (by_hand or extreme.seen_at - extreme.start >= EXTREME_FOR):
        # Getting this much worse is news even to someone who has answered.
        is_news = not alert_state.is_announced(Topic.URGENT_HIGH, extreme)
        return is_news or (not is_resting and since_sent >= EXTREME_REPEAT_AFTER)
    if lasted < VERY_HIGH_FOR or is_resting or (context.mg_dl_per_minute() or 0) <= COMING_DOWN_MG_DL_PER_MINUTE:
        return False
    return since_sent >= VERY_HIGH_REPEAT_AFTER


def _is_outranked(context: PolicyContext, reading: Reading) -> bool:
    """Whether a meter has lately shown the very high glucose that this sensor reading would end."""
    if reading.mg_dl > URGENT_HIGH_MG_DL or Kind.FINGERSTICK in context.arrived:
        return False
    meter = context.history[Kind.FINGERSTICK].between(reading.time - METER_OUTRANKS_SENSOR_FOR + 1, reading.time + 1)
    return bool((meter.value[-1:] > URGENT_HIGH_MG_DL).any())


def _new_ketone_test(context: PolicyContext) -> Ketones | None:
    alert_state, arrival = context.alert_state, context.arrival
    event = next((each for each in reversed(arrival.events) if each.kind is Kind.KETONES), None) if arrival else None
    if arrival is None or event is None or event.value is None or arrival.received - event.time > KETONES_COUNT_FOR:
        return None
    time, reading = min(event.time, arrival.received), alert_state.highest
    if alert_state.ketones and time < alert_state.ketones.time:
        return None
    return Ketones(time, event.value, reading if reading and abs(time - reading.time) <= 3 * FRESH_FOR else None)


def _next_ketone_repeat(alert_state: AlertState) -> int | None:
    test = alert_state.ketones
    if test is None or alert_state.ketones_acknowledged or (band := ketone_band(test.mmol_l)) < KetoneBand.HIGH:
        return None
    due = max(alert_state.last_sent(Topic.URGENT_HIGH), test.time) + KETONES_REPEAT_AFTER[band]
    return due if due < test.time + KETONES_COUNT_FOR else None
