"""A patient's week in words, for a clinician's summary and table."""

from bot.report.finding_wording import leading_findings
from bot.report.sections.logged import RAISED_KETONES_MMOL_L
from bot.report.weeks import Concern, PatientWeek, target_of
from bot.wording.localizer import Localizer, translatable
from core.analysis.targets import LOWS, Range

LEAST_CHANGE_IN_LOWS = 0.01  # of the time

_CONCERNS = {
    Concern.VERY_LOW: translatable("Too often very low"),
    Concern.LOW: translatable("Too often low"),
    Concern.VERY_HIGH: translatable("Too often very high"),
    Concern.HIGH: translatable("Too often high"),
    Concern.DROP: translatable("Time in range down by over 15 points"),
    Concern.LITTLE_DATA: translatable("Too few readings"),
    Concern.NONE: translatable("Meeting targets"),
}


def concern_text(localizer: Localizer, concern: Concern) -> str:
    """Without limits, since those depend on the patient's targets. `figures` gives them."""
    return localizer.say(_CONCERNS[concern])


def figures(localizer: Localizer, week: PatientWeek) -> str:
    parts, targets = [], week.targets
    if metrics := week.metrics:
        if (band := week.concern.band) and (target := target_of(week.concern, targets)):
            beyond = f"{'<' if band in LOWS else '>'}{localizer.level(targets.limit_mg_dl(band))}"
            goal = localizer.say("target <{share}", share=localizer.percent(target.share))
            parts.append(f"{localizer.percent(week.severity, 1)} {beyond} ({goal})")
        in_range = localizer.percent(metrics.percents()[Range.IN_RANGE] / 100)
        parts.append(localizer.say("in range {share}", share=in_range))
        parts.append(localizer.say("worn {share}", share=localizer.percent(metrics.wear)))
    elif meter := week.meter:
        parts.append(localizer.count("{n} meter reading", "{n} meter readings", meter.readings))
        for band, sign, count in (
            (Range.VERY_LOW, "<", meter.counts[Range.VERY_LOW]),
            (Range.LOW, "<", meter.lows),
            (Range.HIGH, ">", meter.highs),
            (Range.VERY_HIGH, ">", meter.counts[Range.VERY_HIGH]),
        ):
            if count or band in (Range.LOW, Range.HIGH):
                parts.append(f"{count} {sign}{localizer.level(targets.limit_mg_dl(band))}")
    else:
        parts.append(localizer.say("No readings"))
    if week.highest_ketones is not None and week.highest_ketones >= RAISED_KETONES_MMOL_L:
        parts.append(localizer.say("ketones {level}", level=localizer.number(week.highest_ketones, 1)))
    return " · ".join(filter(None, [*parts, silence(localizer, week)]))


def silence(localizer: Localizer, week: PatientWeek) -> str:
    """Empty unless the week's readings stopped a day or more ago."""
    if not week.silent_days:
        return ""
    return localizer.count("no reading for {n} day", "no reading for {n} days", week.silent_days)


def changes(localizer: Localizer, week: PatientWeek) -> str:
    """What changed since the week before. Empty if the two cannot be compared."""
    low = localizer.level(week.targets.low_mg_dl)
    if (now := week.metrics) and (before := week.before):
        was, is_now = (each.percents()[Range.IN_RANGE] for each in (before, now))
        share = f"{localizer.percent(was / 100)} → {localizer.percent(is_now / 100)}"
        parts = [localizer.say("in range {share}", share=share)]
        lows = [each.share(week.targets.by_range[Range.LOW]) for each in (before, now)]
        if abs(lows[1] - lows[0]) >= LEAST_CHANGE_IN_LOWS:
            parts.append(f"<{low}: {localizer.percent(lows[0], 1)} → {localizer.percent(lows[1], 1)}")
    elif (meter := week.meter) and (earlier := week.meter_before):
        parts = [
            localizer.say("readings {before} → {now}", before=earlier.readings, now=meter.readings),
            f"<{low}: {earlier.lows} → {meter.lows}",
            f">{localizer.level(week.targets.high_mg_dl)}: {earlier.highs} → {meter.highs}",
        ]
    else:
        return ""
    return localizer.say("Since the week before: {changes}", changes=" · ".join(parts))


def first_finding(localizer: Localizer, week: PatientWeek) -> str:
    """Of the last 14 days, as in the report. Empty if there is nothing to judge by."""
    return leading_findings(localizer, week.findings, week.targets) if week.findings or len(week.readings) else ""
