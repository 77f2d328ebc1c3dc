"""Where glucose stands and where it is heading, for someone who asks."""

from collections.abc import Sequence

from bot.wording.alerts import trend
from bot.wording.chances import never_certain
from bot.wording.logbook import amounts, when
from bot.wording.patterns import condition
from bot.wording.voice import Voice, translatable
from core.clock import HOUR, MINUTE
from core.events import Event
from core.metrics import Metrics, Range
from core.risk import Risk
from core.units import HIGH_MG_DL, LOW_MG_DL
from models.forecast import HORIZON_MINUTES, Forecast
from models.patterns import Finding
from stream.decisions import Reading

TOLD_HORIZONS = (30, 60)
_RISKS = {
    Risk.LOW: translatable("Low (under {limit})"),
    Risk.HIGH: translatable("High (over {limit})"),
    Risk.SEVERE_HIGH: translatable("Severe high (over {limit})"),
}


def risk_with_limit(voice: Voice, risk: Risk) -> str:
    return voice.say(_RISKS[risk], limit=voice.level(risk.limit_mg_dl))


def reading_line(voice: Voice, reading: Reading, now: int, mg_dl_per_minute: float | None) -> str:
    glucose, minutes = voice.glucose(reading.mg_dl), max(now - reading.time, 0) // MINUTE
    age = voice.say("{minutes} min ago", minutes=minutes) if minutes else voice.say("just now")
    if now - reading.time >= HOUR:
        age = when(voice, reading.time, now)
    return f"{glucose}, {age}" if mg_dl_per_minute is None else f"{glucose}, {trend(voice, mg_dl_per_minute)}, {age}"


def forecast_lines(voice: Voice, forecast: Forecast) -> list[str]:
    return [
        voice.say(
            "In {minutes} min: about {glucose} (likely {lower} to {upper})",
            minutes=minutes,
            glucose=voice.glucose(forecast.mg_dl[0, column]),
            lower=voice.level(forecast.lower[0, column]),
            upper=voice.level(forecast.upper[0, column]),
        )
        for column, minutes in enumerate(HORIZON_MINUTES)
        if minutes in TOLD_HORIZONS
    ]


def chance_lines(voice: Voice, findings: Sequence[Finding], mg_dl: float, until: int, retired: set[Risk]) -> list[str]:
    """A line for each risk, and the reasons for any that is raised."""
    lines = [voice.say("Chances until {time}:", time=voice.clock(until))]
    for finding in findings:
        name, chance = risk_with_limit(voice, finding.risk), never_certain(finding.probability, voice)
        if finding.risk.beyond(mg_dl):
            lines.append("• " + voice.say("{risk}: you are there now", risk=name))
            continue
        usual = "" if finding.usual is None else voice.say("(your usual: {usual})", usual=voice.percent(finding.usual))
        raised = finding.raised and finding.risk not in retired
        lines.append(f"{'⚠️' if raised else '•'} {name}: {chance} {usual}".rstrip())
        if raised:
            reasons = voice.listing([condition(voice, each) for each in finding.reasons])
            lines.append(voice.say("Why: {reasons}.", reasons=reasons))
        elif finding.raised:
            lines.append(voice.say("This pattern is retired: lately it has seldom come true for you."))
    if not any(finding.personal for finding in findings):
        lines.append(voice.say("Not yet personal: learned from other people."))
    return lines


def day_lines(voice: Voice, metrics: Metrics, lowest: float, highest: float) -> list[str]:
    time_in = metrics.time_in
    return [
        voice.say(
            "In range ({low} to {high}): {share}",
            low=voice.level(LOW_MG_DL),
            high=voice.glucose(HIGH_MG_DL),
            share=voice.percent(time_in[Range.IN_RANGE]),
        ),
        voice.say(
            "Below: {below} · Above: {above}",
            below=voice.percent(time_in[Range.LOW] + time_in[Range.VERY_LOW]),
            above=voice.percent(time_in[Range.HIGH] + time_in[Range.VERY_HIGH]),
        ),
        voice.say(
            "Average {mean}, from {lowest} to {highest}",
            mean=voice.glucose(metrics.mean_mg_dl),
            lowest=voice.level(lowest),
            highest=voice.level(highest),
        ),
    ]


def log_lines(voice: Voice, logged: Sequence[Event]) -> list[str]:
    by_minute: dict[int, list[Event]] = {}
    for event in logged:
        by_minute.setdefault(event.time // MINUTE, []).append(event)
    return [f"{voice.clock(minute * MINUTE)}  {amounts(voice, events)}" for minute, events in by_minute.items()]


def no_readings(voice: Voice) -> str:
    return voice.say("I have no readings from you yet. /start sets up a source, and /bg logs a meter reading.")
