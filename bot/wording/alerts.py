"""Alerts in words. Each names the time of its reading, so that one read late cannot mislead. None names a dose."""

from bot.wording import day, low_soon, night
from bot.wording.chances import never_certain
from bot.wording.names import one_line
from bot.wording.patterns import condition, meal_name
from bot.wording.voice import Voice, translatable
from core.clock import HOUR
from core.risk import Risk
from core.series import FRESH_FOR
from models.patterns import Finding
from stream.decisions import Alert, Falling, Level, NextDay, PreMeal, Record, Recovery, Silence, Tonight, Topic

STEADY_MG_DL_PER_MINUTE = 0.5
FAST_MG_DL_PER_MINUTE = 2
LEAST_PATTERN_RECORD = 3  # below this, the record of all such alerts says more

_TOPICS = {
    Topic.BLOCK_LOW: translatable("Low before meals"),
    Topic.BLOCK_HIGH: translatable("High before meals"),
    Topic.BLOCK_SEVERE_HIGH: translatable("Severe high before meals"),
    Topic.LOW_SOON: translatable("Low soon"),
    Topic.LOW: translatable("Low"),
    Topic.URGENT_LOW: translatable("Urgent low"),
    Topic.HIGH: translatable("Lasting high"),
    Topic.NIGHT_LOW: translatable("Low tonight"),
    Topic.NIGHT_HIGH: translatable("High tonight"),
    Topic.DAY_LOW: translatable("Low within 24 hours"),
    Topic.NO_DATA: translatable("No readings"),
    Topic.SENSOR_STUCK: translatable("Sensor stuck"),
    Topic.RECOVERED: translatable("Recovered"),
}
_CHANCE = {
    Risk.LOW: translatable("Chance of a low before {until}: {chance}"),
    Risk.HIGH: translatable("Chance of a high (over {limit}) before {until}: {chance}"),
    Risk.SEVERE_HIGH: translatable("Chance of a severe high (over {limit}) before {until}: {chance}"),
}
_FOLLOWED = {
    Risk.LOW: translatable("a low"),
    Risk.HIGH: translatable("a high"),
    Risk.SEVERE_HIGH: translatable("a severe high"),
}


def topic_name(voice: Voice, topic: Topic) -> str:
    return voice.say(_TOPICS[topic])


def alert_text(voice: Voice, alerts: list[Alert]) -> str:
    """One message, for alerts that `stream.decisions.messages` put together. Its first line is a headline."""
    body = "\n\n".join("\n".join(_lines(voice, alert)) for alert in sorted(alerts, key=_lows_first))
    match alerts[0].detail:
        case PreMeal(meal=meal, meal_at=meal_at, learned=True):
            headline = translatable("{meal} is usually around {time}.")
        case PreMeal(meal=meal, meal_at=meal_at):
            headline = translatable("{meal} is around {time} for many people; I do not know your mealtimes yet.")
        case Tonight():
            return voice.say("Before you sleep") + "\n" + body
        case _:
            return body
    return voice.say(headline, meal=meal_name(voice, meal), time=voice.clock(meal_at)) + "\n" + body


def follower_text(voice: Voice, name: str, alert: Alert) -> str:
    name = one_line(name)
    match alert.detail:
        case Level(reading=reading) as level:
            headline = voice.say("Urgent low: {name}", name=name)
            return "\n".join([headline, _reading(voice, level), *_staleness(voice, reading.time, alert.time)])
        case Silence(since=since):
            return voice.say("No readings from {name} since {time}.", name=name, time=voice.clock(since))
        case _:
            raise ValueError(f"followers are not told of {alert.topic}")


def finding_lines(
    voice: Voice, finding: Finding, until: int, pattern_record: Record, topic_record: Record
) -> list[str]:
    """The chance, the reasons, and how such a warning has held so far."""
    stated = voice.say(
        _CHANCE[finding.risk],
        limit=voice.glucose(finding.risk.limit_mg_dl),
        until=voice.clock(until),
        chance=never_certain(finding.probability, voice),
    )
    if finding.usual is not None:
        stated += " " + voice.say("(your usual: {usual})", usual=voice.percent(finding.usual))
    lines = [stated + "."]
    if finding.reasons:
        lines.append(
            voice.say("Why: {reasons}.", reasons=voice.listing([condition(voice, each) for each in finding.reasons]))
        )
    lines.append(_record(voice, finding.risk, pattern_record, topic_record))
    if not finding.personal:
        lines.append(voice.say("Not yet personal: this pattern was learned from other people."))
    return lines


def _record(voice: Voice, risk: Risk, pattern: Record, topic: Record) -> str:
    if pattern.times and (pattern.times >= LEAST_PATTERN_RECORD or topic.times <= pattern.times):
        return voice.count(
            "After this pattern, {risk} followed {came_true} of {n} time so far.",
            "After this pattern, {risk} followed {came_true} of the last {n} times.",
            pattern.times,
            risk=voice.say(_FOLLOWED[risk]),
            came_true=pattern.came_true,
        )
    if topic.times:
        return voice.count(
            "This pattern is new. Of {n} earlier warning of {risk}, {came_true} came true.",
            "This pattern is new. Of the last {n} warnings of {risk}, {came_true} came true.",
            topic.times,
            risk=voice.say(_FOLLOWED[risk]),
            came_true=topic.came_true,
        )
    return voice.say("This pattern has no track record with you yet.")


def _lines(voice: Voice, alert: Alert) -> list[str]:
    match alert.detail:
        case PreMeal() as meal:
            return finding_lines(voice, meal.finding, meal.until, meal.pattern_record, meal.topic_record)
        case Level() as level:
            return _level_lines(voice, alert, level)
        case Falling(reading=reading, reason=reason):
            now = voice.say(
                "{glucose} at {time}.", glucose=voice.glucose(reading.mg_dl), time=voice.clock(reading.time)
            )
            return [voice.say("A low may come within 30 minutes."), now, low_soon.why(reason, voice)]
        case Tonight(outlook=outlook):
            return [(night.low_alert if alert.topic is Topic.NIGHT_LOW else night.high_alert)(outlook, voice)]
        case NextDay(outlook=ahead):
            return [day.summary(ahead, voice)]
        case Silence(since=since):
            return [
                voice.say("No readings since {time}.", time=voice.clock(since)),
                voice.say("I cannot warn you of a low until they return. Check the sensor and the phone."),
            ]
        case Recovery(after=after, reading=reading):
            text = translatable("Readings are back: {glucose} at {time}.")
            if after is Topic.LOW:
                text = translatable("The low is over: {glucose} at {time}.")
            return [voice.say(text, glucose=voice.glucose(reading.mg_dl), time=voice.clock(reading.time))]


def _level_lines(voice: Voice, alert: Alert, level: Level) -> list[str]:
    reading, glucose = _reading(voice, level), voice.glucose(level.reading.mg_dl)
    match alert.topic:
        case Topic.URGENT_LOW:
            return [
                voice.say("URGENT LOW: {reading}", reading=reading),
                *_staleness(voice, level.reading.time, alert.time),
                voice.say("Treat it now, as your care plan says. If you cannot, call for help."),
                voice.say("I will repeat this until you answer or it is over."),
            ]
        case Topic.LOW:
            return [voice.say("Low: {reading}", reading=reading), voice.say("Follow your care plan for a low.")]
        case Topic.HIGH:
            return [voice.say("High since {since}: {reading}", since=voice.clock(level.since), reading=reading)]
        case _:
            hours = (level.reading.time - level.since) // HOUR
            return [
                voice.say("The sensor may be stuck."),
                voice.say(
                    "It has read exactly {glucose} for {hours} hours. Check with a meter.", glucose=glucose, hours=hours
                ),
            ]


def _reading(voice: Voice, level: Level) -> str:
    fields = {"glucose": voice.glucose(level.reading.mg_dl), "time": voice.clock(level.reading.time)}
    if level.mg_dl_per_minute is None:
        return voice.say("{glucose} at {time}.", **fields)
    return voice.say("{glucose} at {time}, {trend}.", trend=trend(voice, level.mg_dl_per_minute), **fields)


def trend(voice: Voice, mg_dl_per_minute: float) -> str:
    if abs(mg_dl_per_minute) < STEADY_MG_DL_PER_MINUTE:
        return voice.say("steady")
    if abs(mg_dl_per_minute) < FAST_MG_DL_PER_MINUTE:
        return voice.say("rising") if mg_dl_per_minute > 0 else voice.say("falling")
    return voice.say("rising fast") if mg_dl_per_minute > 0 else voice.say("falling fast")


def _staleness(voice: Voice, reading_time: int, now: int) -> list[str]:
    return [voice.say("There has been no reading since.")] if now - reading_time >= FRESH_FOR else []


def _lows_first(alert: Alert) -> bool:
    return alert.topic not in (Topic.BLOCK_LOW, Topic.NIGHT_LOW)
