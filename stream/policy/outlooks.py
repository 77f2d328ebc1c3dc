"""low_soon, the bedtime outlook and the next 24 hours: alerts that a model raises."""

from collections.abc import Iterator

from core.clock import DAY, HOUR, MINUTE, at_minute, day_of
from core.events import Kind
from core.preferences import Preferences
from core.series import FRESH_FOR
from core.units import LOW_MG_DL
from models import low_soon
from stream.decisions import Falling, NextDay, Tonight, Topic, Withheld
from stream.policy.situation import Situation

BEDTIME_LASTS = 30 * MINUTE  # if there is no fresh reading at bedtime, the first within this will do


def watch_low_soon(situation: Situation) -> None:
    memory, sensor, assessment = situation.memory, situation.memory.sensor, situation.assessment
    if assessment is None or sensor is None or Kind.GLUCOSE not in situation.arrived:
        return
    if sensor.mg_dl < max(LOW_MG_DL, situation.preferences.low_mg_dl):
        return
    if situation.now - memory.last_told(Topic.LOW_SOON) < low_soon.REPEAT_MINUTES * MINUTE:
        return
    if warning := assessment.low_warning(sensor.time):
        reason, probability = warning
        situation.propose(Topic.LOW_SOON, Falling(sensor, reason), probability)


def watch_bedtime(situation: Situation) -> None:
    memory, sensor = situation.memory, situation.fresh_sensor
    bedtime = next_bedtime(situation.preferences, situation.now - BEDTIME_LASTS)
    if situation.assessment is None or sensor is None or not memory.checked_bedtime_at < bedtime <= situation.now:
        return
    memory.checked_bedtime_at = bedtime
    night = situation.assessment.night_at(memory.known)
    for column, topic in enumerate((Topic.NIGHT_LOW, Topic.NIGHT_HIGH)):
        if night.raised[0, column]:
            already = Withheld.ALREADY_THERE if topic is Topic.NIGHT_LOW and sensor.mg_dl < LOW_MG_DL else None
            situation.propose(topic, Tonight(night.outlook(0)), float(night.probability[0, column]), already)


def watch_next_day(situation: Situation) -> None:
    memory, reading, assessment = situation.memory, situation.memory.reading, situation.assessment
    if assessment is None or reading is None or Kind.FINGERSTICK not in situation.arrived:
        return
    wears_sensor = memory.sensor and situation.now - memory.sensor.time < 6 * HOUR
    if wears_sensor or situation.now - memory.last_told(Topic.DAY_LOW) < DAY:
        return
    ahead = assessment.day_at(reading.time)
    if ahead.raised[0]:
        situation.propose(Topic.DAY_LOW, NextDay(ahead.outlook(0)), float(ahead.probability[0]))


def timers(situation: Situation) -> Iterator[int]:
    if sensor := situation.fresh_sensor:
        bedtime = next_bedtime(situation.preferences, situation.now)
        if bedtime <= sensor.time + FRESH_FOR:
            yield bedtime


def next_bedtime(preferences: Preferences, after: int) -> int:
    zone = preferences.zone
    day = day_of(after, zone)
    bedtime = at_minute(day, preferences.bedtime_minute, zone)
    return bedtime if bedtime > after else at_minute(day + 1, preferences.bedtime_minute, zone)
