"""What page one opens with: the findings, and warnings about the files."""

from bot.report.contents import Contents
from bot.report.finding_wording import finding_words
from bot.report.parts import Headline, Headlines
from bot.report.range_wording import duration
from bot.report.sections.logged import RAISED_KETONES_MMOL_L
from bot.wording.localizer import Localizer
from core.clock import MINUTE, local
from core.events import Kind

LEAST_DAYS_FOR_A_PATTERN = 7


def of(localizer: Localizer, contents: Contents) -> Headlines:
    found = [Headline(each.band, *finding_words(localizer, each, contents.targets)) for each in contents.findings]
    notes = [*_without_pattern(localizer, contents), *_ketones(localizer, contents)]
    return Headlines(localizer.say("Findings"), found, notes)


def clock_warnings(localizer: Localizer, contents: Contents) -> list[str]:
    return [
        localizer.say(
            "The clock of {file} is {duration} apart from that of the files before it, from {first} to {last}. Its "
            "data of those days was moved to match them. If its clock is the right one, name it first.",
            file=file,
            duration=duration(localizer, abs(shift.seconds) / MINUTE),
            first=localizer.date(local(shift.start, localizer.zone).date()),
            last=localizer.date(local(shift.end - 1, localizer.zone).date()),
        )
        for file, shift in contents.clock_shifts
    ]


def _without_pattern(localizer: Localizer, contents: Contents) -> list[str]:
    """So that the lack of a finding is not read as the lack of a problem."""
    found, metrics, targets = contents.findings, contents.metrics, contents.targets
    notes = []
    if all(each.minute is None for each in found):
        if contents.days < LEAST_DAYS_FOR_A_PATTERN:
            notes.append(localizer.say("Too few days to tell a pattern."))
        elif found:
            notes.append(localizer.say("No clear pattern beyond these totals."))
        else:
            notes.append(localizer.say("No clear pattern."))
    if metrics and not found and not all(map(metrics.meets, targets.by_range.values())):
        notes.append(localizer.say("Not every target is met: see below."))
    return [" ".join(notes)] if notes else []


def _ketones(localizer: Localizer, contents: Contents) -> list[str]:
    ketones = contents.history[Kind.KETONES]
    if not len(ketones) or ketones.value.max() < RAISED_KETONES_MMOL_L:
        return []
    day = local(int(ketones.time[ketones.value.argmax()]), localizer.zone).date()
    level = localizer.number(ketones.value.max(), 1)
    return [localizer.say("Ketones reached {level} mmol/L on {date}.", level=level, date=localizer.date(day, "d MMM"))]
