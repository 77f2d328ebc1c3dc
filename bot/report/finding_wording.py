"""Findings in words. A sentence says what was seen and when, and never what to change."""

from collections.abc import Sequence

from bot.report.sections.ranges import range_name
from bot.wording.localizer import Localizer, translatable
from core.analysis.findings import OVERALL
from core.analysis.metrics import Metrics
from core.analysis.tallies import WINDOW_HOURS, FindingKind, Tally
from core.analysis.targets import LOWS, Range, Targets

_UNDER_BY_METER = translatable("Under {limit} in {share} of meter readings, on {days}.")
_METER_TARGET = translatable("With a sensor, the target is under {target} of the time.")
_TARGET = translatable("The target is under {target}. Between 00:00 and 06:00: {night} of that time.")

# A sentence and what it counts, for each kind that has a rule.
_WORDS = {
    FindingKind.VERY_LOW_OVERALL: (translatable("Very low (under {limit}) {share} of the time, on {days}."), _TARGET),
    FindingKind.METER_VERY_LOW_OVERALL: (_UNDER_BY_METER, _METER_TARGET),
    FindingKind.LOW_AT_TIME: (
        translatable("Low between {start} and {end} on {days}."),
        translatable("A reading under {limit}. At other hours: {usual} of days."),
    ),
    FindingKind.METER_LOW_OVERALL: (_UNDER_BY_METER, _METER_TARGET),
    FindingKind.VERY_HIGH_OVERALL: (translatable("{name} (over {limit}) {share} of the time, on {days}."), _TARGET),
    FindingKind.METER_VERY_HIGH_OVERALL: (
        translatable("Over {limit} in {share} of meter readings, on {days}."),
        _METER_TARGET,
    ),
    FindingKind.HIGH_AT_TIME: (
        translatable("High between {start} and {end} on {days}."),
        translatable("Over {limit} for an hour or more. At other hours: {usual} of days."),
    ),
    FindingKind.METER_HIGH_AT_TIME: (
        translatable("High between {start} and {end} on {days} with a reading then."),
        translatable("A reading over {limit}. At other hours: {usual} of days."),
    ),
}


def finding_words(localizer: Localizer, finding: Tally, targets: Targets) -> tuple[str, str]:
    """The sentence, and what it counts."""
    opens = finding.minute or 0
    fields = {
        "name": range_name(localizer, finding.band),
        "limit": localizer.glucose(targets.limit_mg_dl(finding.band)),
        "night": localizer.percent(finding.at_night),
        "share": localizer.percent(finding.percent / 100, 1),
        "usual": localizer.percent(finding.usual),
        "target": localizer.percent(finding.usual),
        "start": localizer.time_of_day(opens),
        "end": localizer.time_of_day(opens + WINDOW_HOURS * 60),
        "days": localizer.count("{times} of {n} day", "{times} of {n} days", finding.occasions, times=finding.times),
    }
    sentence, detail = _WORDS[finding.kind]
    return localizer.say(sentence, **fields), localizer.say(detail, **fields)


def leading_findings(localizer: Localizer, findings: Sequence[Tally], targets: Targets) -> str:
    """The first finding, for a message. If it has no time of day and the second has, that one too."""
    if not findings:
        return localizer.say("No clear pattern.")
    said = [findings[0], *(each for each in findings[1:2] if findings[0].kind in OVERALL and each.kind not in OVERALL)]
    return " ".join(finding_words(localizer, each, targets)[0] for each in said)


def unmentioned_lows(localizer: Localizer, metrics: Metrics | None, findings: Sequence[Tally], targets: Targets) -> str:
    """The time low, if it misses its target and no finding is about lows, so that their silence does not reassure."""
    target = targets.by_range[Range.LOW]
    if metrics is None or metrics.meets(target) or any(each.band in LOWS for each in findings):
        return ""
    return localizer.say(
        "Under {limit} {share} of the time; the target is under {target}.",
        limit=localizer.glucose(targets.low_mg_dl),
        share=localizer.percent(sum(metrics.percents(1)[band] for band in LOWS) / 100, 1),
        target=localizer.percent(target.share),
    )
