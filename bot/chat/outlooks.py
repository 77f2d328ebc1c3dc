"""/now, /today and /night, and the outlook that answers a log entry."""

import asyncio
import logging

from bot.charts import day_png, forecast_png
from bot.chat.pictures import send_chart
from bot.chat.present import Present, last_reading_time
from bot.chat.turn import Turn
from bot.wording import day, night
from bot.wording import outlook as words
from bot.wording.logbook import LOGGED_KINDS, when
from bot.wording.voice import Voice, translatable
from core.clock import DAY, HOUR, day_of, midnight
from core.events import READINGS, Kind
from core.failures import where
from core.metrics import measure
from core.risk import OUTLOOK
from core.series import FRESH_FOR
from core.store import events

log = logging.getLogger(__name__)

METER_OUTLOOK_LASTS = 12 * HOUR
NIGHT_OUTLOOK_WITHIN = 3 * HOUR  # of bedtime; the model has seen no other hours
METER_AGREES_WITHIN = 0.2  # the usual "20/20" rule: 20%, or 20 mg/dL under 100
MOST_LOG_LINES = 30


async def now(turn: Turn, _text: str) -> None:
    voice, present = turn.voice, await Present.of(turn)
    reading = present.newest(*READINGS)
    if reading is None:
        return await turn.say(await _nothing_recent(turn))
    headline = words.reading_line(voice, reading, turn.now, present.mg_dl_per_minute(reading))
    if present.sensor and reading != present.sensor:  # the forecast starts from the sensor's, so show that too
        sensor = words.reading_line(voice, present.sensor, turn.now, present.mg_dl_per_minute(present.sensor))
        headline += "\n" + voice.say("Sensor: {reading}", reading=sensor)
    if turn.now - reading.time > FRESH_FOR:
        headline = voice.say("Last reading: {reading}", reading=headline)
    ahead = await asyncio.to_thread(_ahead, voice, present)
    if present.sensor:
        recent = present.history.between(turn.now - DAY, present.moment + 1)
        send_chart(turn, "forecast.png", forecast_png, recent, present.moment, present.assessment.forecast)
    return await turn.say("\n\n".join(filter(None, [headline, ahead])), headline=True)


async def after_logging(turn: Turn) -> str:
    """Empty if there is nothing to look ahead from. The entry is stored by now, so a failure here must not deny it."""
    try:
        return await asyncio.to_thread(_ahead, turn.voice, await Present.of(turn))
    except Exception as error:
        log.error("patient %d: no outlook after an entry: %s", turn.person.id, where(error))
        return ""


async def today(turn: Turn, _text: str) -> None:
    voice, this_day = turn.voice, day_of(turn.now, turn.voice.zone)
    start, end = midnight(this_day, voice.zone), midnight(this_day + 1, voice.zone)
    history = await turn.services.db.query(events.history, turn.person.id, voice.zone, start, end)
    logged = words.log_lines(voice, [event for event in history.events() if event.kind in LOGGED_KINDS])
    lines = [voice.say("Today so far")]
    if metrics := measure(history.glucose, start, turn.now + 1):
        lines += words.day_lines(voice, metrics, history.glucose.value.min(), history.glucose.value.max())
    elif not len(history[Kind.FINGERSTICK]):
        lines.append(voice.say("No sensor readings today."))
    if len(logged) > MOST_LOG_LINES:
        logged = ["…", *logged[-MOST_LOG_LINES:]]
    if any(len(history[kind]) for kind in READINGS):
        send_chart(turn, "day.png", day_png, history, this_day)
    await turn.say("\n".join([*lines, "", *(logged or [voice.say("Nothing logged today.")])]), headline=True)


async def tonight(turn: Turn, _text: str) -> None:
    voice, present = turn.voice, await Present.of(turn)
    if present.sensor is None:
        meter = await asyncio.to_thread(meter_outlook, voice, present)
        lacking = voice.say("The night's outlook needs a sensor reading from the last 20 minutes, and I have none.")
        return await turn.say("\n\n".join(filter(None, [lacking, meter])))
    outlook = await asyncio.to_thread(lambda: present.assessment.night_at(present.moment).outlook(0))
    paragraphs = [voice.say("If you went to sleep now"), night.summary(outlook, voice)]
    bedtime = turn.person.preferences.bedtime_minute
    since_bedtime = (turn.now - midnight(day_of(turn.now, voice.zone), voice.zone) - bedtime * 60) % DAY
    if min(since_bedtime, DAY - since_bedtime) > NIGHT_OUTLOOK_WITHIN:
        early = voice.say(
            "These chances are made for bedtime, so ask again near {time}.", time=voice.time_of_day(bedtime)
        )
        paragraphs.append(early)
    return await turn.say("\n\n".join(paragraphs), headline=True)


def _ahead(voice: Voice, present: Present) -> str:
    if present.sensor is None:
        if meter := meter_outlook(voice, present):
            return meter
        if present.newest(Kind.GLUCOSE):
            return voice.say("There is no outlook without a sensor reading from the last 20 minutes.")
        return ""
    assessment, findings = present.assessment, present.assessment.findings_at(present.moment)
    forecast = words.forecast_lines(voice, assessment.forecast)
    newest = present.newest(*READINGS) or present.sensor
    if newest.mg_dl < present.state.preferences.low_mg_dl:  # the forecast will rise, and must not read as "wait"
        treat = translatable(
            "You are low: follow your care plan. Do not wait for the forecast, which was learned from people who "
            "treated their lows."
        )
        forecast.insert(0, "⚠️ " + voice.say(treat))
    elif present.sensor.mg_dl >= present.state.preferences.low_mg_dl and assessment.low_warning(present.moment):
        forecast.insert(0, "⚠️ " + voice.say("A low may come within 30 minutes."))
    until, retired = present.moment + OUTLOOK, present.retired(findings)
    if abs(newest.mg_dl - present.sensor.mg_dl) > METER_AGREES_WITHIN * max(newest.mg_dl, 100):
        differs = translatable("This outlook rests on the sensor's {sensor}, which is far from your {newest}.")
        forecast.insert(
            0, voice.say(differs, sensor=voice.glucose(present.sensor.mg_dl), newest=voice.glucose(newest.mg_dl))
        )
    return "\n".join([*forecast, "", *words.chance_lines(voice, findings, newest.mg_dl, until, retired)])


def meter_outlook(voice: Voice, present: Present) -> str:
    reading = present.newest(Kind.FINGERSTICK)
    if reading is None or present.now - reading.time > METER_OUTLOOK_LASTS:
        return ""
    return day.summary(present.assessment.day_at(reading.time).outlook(0), voice)


async def _nothing_recent(turn: Turn) -> str:
    voice, last = turn.voice, await last_reading_time(turn)
    if last is None:
        return words.no_readings(voice)
    return voice.say("Your last reading was {when}. /start connects a live source.", when=when(voice, last, turn.now))
