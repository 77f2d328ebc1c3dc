"""The rules for `low_soon`, `night_low`, `night_high` and `day_low`, each of which a model raises."""

from collections.abc import Iterator

from core.clock import DAY, HOUR, MINUTE, at_minute, day_of
from core.events import Kind
from core.preferences import Preferences
from core.series import FRESH_FOR
from core.units import LOW_MG_DL
from models import low_soon
from stream.processor.decisions import Withheld
from stream.processor.limits import LOWS_RECUR_WITHIN, low_soon_odds
from stream.processor.policy.context import PolicyContext
from stream.processor.topics import DayOutlook, LowSoonWarning, NightOutlook, Topic

BEDTIME_LASTS = 30 * MINUTE  # if there is no fresh reading at bedtime, the first within this will do
ONE_MESSAGE_WITHIN = 2 * MINUTE  # a warning does not follow straight on the news that a low is over
WEARS_SENSOR_WITHIN = 6 * HOUR  # someone with a sensor reading as recent as this gets no day_low


def check_low_soon(context: PolicyContext) -> None:
    alert_state, sensor, assessment = context.alert_state, context.alert_state.sensor, context.assessment
    if assessment is None or sensor is None or Kind.GLUCOSE not in context.arrived:
        return
    lowest = min(sensor.mg_dl, (alert_state.lowest or sensor).mg_dl)
    if context.preferences.unit.is_under(lowest, max(LOW_MG_DL, context.low_limit)):
        return
    if context.now - alert_state.low_ended_at < ONE_MESSAGE_WITHIN:
        return
    is_warned = context.now - alert_state.last_sent(Topic.LOW_SOON) < low_soon.REPEAT_MINUTES * MINUTE
    if is_warned and Topic.LOW_SOON not in alert_state.sent_silently:
        return
    odds, odds_to_wake = low_soon_odds(context.preferences, context.modes)
    if (warning := assessment.low_warning(sensor.time, odds)) is None:
        return
    was_low = (
        context.history.glucose.between(sensor.time - LOWS_RECUR_WITHIN + 1, sensor.time).value < LOW_MG_DL
    ).any()
    lets_sleep = context.preferences.is_night(context.now) and not (
        was_low or assessment.low_warning(sensor.time, odds_to_wake)
    )
    is_treated = bool(alert_state.treated_at)  # a check back is on its way
    silent = (lets_sleep or is_treated) and context.excess_dose() is None
    if not (silent and is_warned):
        reason, probability = warning
        since = context.now - low_soon.REPEAT_MINUTES * MINUTE
        after_low = any(alert_state.is_announced(topic, alert_state.low) for topic in (Topic.LOW, Topic.URGENT_LOW))
        detail = LowSoonWarning(sensor, reason, context.excess_dose(), after_low)
        context.propose_ongoing(Topic.LOW_SOON, detail, since, probability, silent=silent)


def check_bedtime(context: PolicyContext) -> None:
    alert_state, sensor = context.alert_state, context.fresh_sensor
    bedtime = next_bedtime(context.preferences, context.now - BEDTIME_LASTS)
    if context.assessment is None or sensor is None or not alert_state.checked_bedtime_at < bedtime <= context.now:
        return
    alert_state.checked_bedtime_at = bedtime
    night = context.assessment.night_at(alert_state.newest_event_at)
    for column, topic in enumerate((Topic.NIGHT_LOW, Topic.NIGHT_HIGH)):
        if night.raised[0, column]:
            is_low = context.preferences.unit.is_under(sensor.mg_dl, LOW_MG_DL)
            already = Withheld.ALREADY_THERE if topic is Topic.NIGHT_LOW and is_low else None
            context.propose(topic, NightOutlook(night.outlook(0)), float(night.probability[0, column]), already)


def check_next_day(context: PolicyContext) -> None:
    alert_state, reading, assessment = context.alert_state, context.alert_state.reading, context.assessment
    if assessment is None or reading is None or Kind.FINGERSTICK not in context.arrived:
        return
    wears_sensor = alert_state.sensor and context.now - alert_state.sensor.time < WEARS_SENSOR_WITHIN
    if wears_sensor or context.now - alert_state.last_sent(Topic.DAY_LOW) < DAY:
        return
    ahead = assessment.day_at(reading.time)
    if ahead.raised[0]:
        context.propose(Topic.DAY_LOW, DayOutlook(ahead.outlook(0)), float(ahead.probability[0]))


def timers(context: PolicyContext) -> Iterator[int]:
    if sensor := context.fresh_sensor:
        bedtime = next_bedtime(context.preferences, context.now)
        if bedtime <= sensor.time + FRESH_FOR:
            yield bedtime


def next_bedtime(preferences: Preferences, after: int) -> int:
    zone = preferences.zone
    day = day_of(after, zone)
    bedtime = at_minute(day, preferences.bedtime_minute, zone)
    return bedtime if bedtime > after else at_minute(day + 1, preferences.bedtime_minute, zone)
