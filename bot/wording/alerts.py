"""Alerts in words. Each names the time of its reading, so that one read late cannot mislead. None names a dose."""

from bot.wording import day, low_soon, night
from bot.wording.chances import never_certain
from bot.wording.localizer import Localizer, translatable
from bot.wording.names import one_line
from bot.wording.patterns import condition, meal_name
from core.analysis.risk import Risk
from core.clock import HOUR
from core.series import FRESH_FOR
from models.patterns import Finding
from stream.processor.decisions import (
    Alert,
    Falling,
    Level,
    NextDay,
    PreMeal,
    Record,
    Recovery,
    Silence,
    Tonight,
    Topic,
)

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


def topic_name(localizer: Localizer, topic: Topic) -> str:
    return localizer.say(_TOPICS[topic])


def alert_text(localizer: Localizer, alerts: list[Alert]) -> str:
    """One message, for alerts that `stream.processor.decisions.messages` put together. Its first line is a headline."""
    body = "\n\n".join("\n".join(_lines(localizer, alert)) for alert in sorted(alerts, key=_lows_first))
    match alerts[0].detail:
        case PreMeal(meal=meal, meal_at=meal_at, learned=True):
            headline = translatable("{meal} is usually around {time}.")
        case PreMeal(meal=meal, meal_at=meal_at):
            headline = translatable("{meal} is around {time} for many people; I do not know your mealtimes yet.")
        case Tonight():
            return localizer.say("Before you sleep") + "\n" + body
        case _:
            return body
    return localizer.say(headline, meal=meal_name(localizer, meal), time=localizer.clock(meal_at)) + "\n" + body


def follower_text(localizer: Localizer, name: str, alert: Alert) -> str:
    name = one_line(name)
    match alert.detail:
        case Level(reading=reading) as level:
            headline = localizer.say("Urgent low: {name}", name=name)
            return "\n".join([headline, _reading(localizer, level), *_staleness(localizer, reading.time, alert.time)])
        case Silence(since=since):
            return localizer.say("No readings from {name} since {time}.", name=name, time=localizer.clock(since))
        case _:
            raise ValueError(f"followers are not told of {alert.topic}")


def finding_lines(
    localizer: Localizer, finding: Finding, until: int, pattern_record: Record, topic_record: Record
) -> list[str]:
    """The chance, the reasons, and how such a warning has held so far."""
    stated = localizer.say(
        _CHANCE[finding.risk],
        limit=localizer.glucose(finding.risk.limit_mg_dl),
        until=localizer.clock(until),
        chance=never_certain(finding.probability, localizer),
    )
    if finding.usual is not None:
        stated += " " + localizer.say("(your usual: {usual})", usual=localizer.percent(finding.usual))
    lines = [stated + "."]
    if finding.reasons:
        lines.append(
            localizer.say(
                "Why: {reasons}.", reasons=localizer.listing([condition(localizer, each) for each in finding.reasons])
            )
        )
    lines.append(_record(localizer, finding.risk, pattern_record, topic_record))
    if not finding.personal:
        lines.append(localizer.say("Not yet personal: this pattern was learned from other people."))
    return lines


def _record(localizer: Localizer, risk: Risk, pattern: Record, topic: Record) -> str:
    if pattern.times and (pattern.times >= LEAST_PATTERN_RECORD or topic.times <= pattern.times):
        return localizer.count(
            "After this pattern, {risk} followed {came_true} of {n} time so far.",
            "After this pattern, {risk} followed {came_true} of the last {n} times.",
            pattern.times,
            risk=localizer.say(_FOLLOWED[risk]),
            came_true=pattern.came_true,
        )
    if topic.times:
        return localizer.count(
            "This pattern is new. Of {n} earlier warning of {risk}, {came_true} came true.",
            "This pattern is new. Of the last {n} warnings of {risk}, {came_true} came true.",
            topic.times,
            risk=localizer.say(_FOLLOWED[risk]),
            came_true=topic.came_true,
        )
    return localizer.say("This pattern has no track record with you yet.")


def _lines(localizer: Localizer, alert: Alert) -> list[str]:
    match alert.detail:
        case PreMeal() as meal:
            return finding_lines(localizer, meal.finding, meal.until, meal.pattern_record, meal.topic_record)
        case Level() as level:
            return _level_lines(localizer, alert, level)
        case Falling(reading=reading, reason=reason):
            now = localizer.say(
                "{glucose} at {time}.", glucose=localizer.glucose(reading.mg_dl), time=localizer.clock(reading.time)
            )
            return [localizer.say("A low may come within 30 minutes."), now, low_soon.why(reason, localizer)]
        case Tonight(outlook=outlook):
            return [(night.low_alert if alert.topic is Topic.NIGHT_LOW else night.high_alert)(outlook, localizer)]
        case NextDay(outlook=ahead):
            return [day.summary(ahead, localizer)]
        case Silence(since=since):
            return [
                localizer.say("No readings since {time}.", time=localizer.clock(since)),
                localizer.say("I cannot warn you of a low until they return. Check the sensor and the phone."),
            ]
        case Recovery(after=after, reading=reading):
            text = translatable("Readings are back: {glucose} at {time}.")
            if after is Topic.LOW:
                text = translatable("The low is over: {glucose} at {time}.")
            return [localizer.say(text, glucose=localizer.glucose(reading.mg_dl), time=localizer.clock(reading.time))]


def _level_lines(localizer: Localizer, alert: Alert, level: Level) -> list[str]:
    reading, glucose = _reading(localizer, level), localizer.glucose(level.reading.mg_dl)
    match alert.topic:
        case Topic.URGENT_LOW:
            return [
                localizer.say("URGENT LOW: {reading}", reading=reading),
                *_staleness(localizer, level.reading.time, alert.time),
                localizer.say("Treat it now, as your care plan says. If you cannot, call for help."),
                localizer.say("I will repeat this until you answer or it is over."),
            ]
        case Topic.LOW:
            return [localizer.say("Low: {reading}", reading=reading), localizer.say("Follow your care plan for a low.")]
        case Topic.HIGH:
            return [localizer.say("High since {since}: {reading}", since=localizer.clock(level.since), reading=reading)]
        case _:
            hours = (level.reading.time - level.since) // HOUR
            return [
                localizer.say("The sensor may be stuck."),
                localizer.say(
                    "It has read exactly {glucose} for {hours} hours. Check with a meter.", glucose=glucose, hours=hours
                ),
            ]


def _reading(localizer: Localizer, level: Level) -> str:
    fields = {"glucose": localizer.glucose(level.reading.mg_dl), "time": localizer.clock(level.reading.time)}
    if level.mg_dl_per_minute is None:
        return localizer.say("{glucose} at {time}.", **fields)
    return localizer.say("{glucose} at {time}, {trend}.", trend=trend(localizer, level.mg_dl_per_minute), **fields)


def trend(localizer: Localizer, mg_dl_per_minute: float) -> str:
    if abs(mg_dl_per_minute) < STEADY_MG_DL_PER_MINUTE:
        return localizer.say("steady")
    if abs(mg_dl_per_minute) < FAST_MG_DL_PER_MINUTE:
        return localizer.say("rising") if mg_dl_per_minute > 0 else localizer.say("falling")
    return localizer.say("rising fast") if mg_dl_per_minute > 0 else localizer.say("falling fast")


def _staleness(localizer: Localizer, reading_time: int, now: int) -> list[str]:
    return [localizer.say("There has been no reading since.")] if now - reading_time >= FRESH_FOR else []


def _lows_first(alert: Alert) -> bool:
    return alert.topic not in (Topic.BLOCK_LOW, Topic.NIGHT_LOW)
