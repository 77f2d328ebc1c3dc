"""The section on time in ranges from day to day, dawn rises and rebounds."""

from functools import partial
from statistics import median

from bot.charts.period import trend_svg
from bot.report.contents import Contents
from bot.report.parts import NOTHING, Figure, Part, Section, Table
from bot.report.range_wording import duration
from bot.report.sections.pictures import picture
from bot.wording.localizer import Localizer
from core.analysis import mornings
from core.analysis.metrics import measure
from core.analysis.mornings import NightLow
from core.clock import date_of, midnight
from core.units import HIGH_MG_DL

MOST_DAILY_COLUMNS = 28
LEAST_WEAR_FOR_A_COLUMN = 0.25
MOST_NIGHTS_LISTED = 7


def section(localizer: Localizer, contents: Contents) -> Section:
    parts = [_trend(localizer, contents)] if contents.days > 2 else []
    return Section(
        localizer.say("Days and nights"), [*parts, _dawn(localizer, contents), _rebounds(localizer, contents)]
    )


def _trend(localizer: Localizer, contents: Contents) -> Part:
    history, step = contents.history, 1 if contents.days <= MOST_DAILY_COLUMNS else 7
    periods = []
    for day in contents.calendar[::step]:
        start, end = midnight(day, history.zone), midnight(day + step, history.zone)
        metrics = measure(history.glucose, max(start, contents.start), min(end, contents.end), contents.targets)
        periods.append((day, metrics if metrics and metrics.wear >= LEAST_WEAR_FOR_A_COLUMN else None))
    title = localizer.say("Time in ranges, day by day") if step == 1 else localizer.say("Time in ranges, week by week")
    note = localizer.say(
        "Colours are as on page one, and a figure is the percentage in range. "
        "A column is missing where the sensor saw less than a quarter of the time."
    )
    return Part(title, picture=picture(contents, partial(trend_svg, localizer, periods), title), note=note)


def _dawn(localizer: Localizer, contents: Contents) -> Part:
    title, nights = localizer.say("Dawn rises"), mornings.dawns(contents.history)
    if not nights:
        return Part(title, localizer.say("No night could be judged: each had a low, logged food or too few readings."))
    rises = [night.rise_mg_dl for night in nights if night.rose]
    figures = [
        Figure(
            localizer.say("Nights with a dawn rise"),
            localizer.say("{part} of {whole}", part=len(rises), whole=len(nights)),
        )
    ]
    if rises:
        figures += [
            Figure(localizer.say("Their median rise"), localizer.level(median(rises)), localizer.unit),
            Figure(localizer.say("Largest rise"), localizer.level(max(rises)), localizer.unit),
        ]
    note = localizer.say(
        "A rise of {rise} or more from the lowest reading since midnight to breakfast, or to 07:00 if that is sooner. "
        "Nights with a low, logged food or too few readings are left out. "
        "Fading insulin, or food that was not logged, can look the same.",
        rise=localizer.glucose(mornings.DAWN_RISE_MG_DL),
    )
    return Part(title, figures=figures, note=note)


def _rebounds(localizer: Localizer, contents: Contents) -> Part:
    title, nights = localizer.say("Rebounds after a night low"), mornings.night_lows(contents.history)
    if not nights:
        return Part(title, localizer.say("No low episode was seen between midnight and 06:00."))
    judged, rebounds = sum(each.highest_mg_dl is not None for each in nights), [n for n in nights if n.rebounded]
    figures = [
        Figure(localizer.say("Nights with a low"), localizer.number(len(nights))),
        Figure(
            localizer.say("Followed by a high"), localizer.say("{part} of {whole}", part=len(rebounds), whole=judged)
        ),
    ]
    if rebounds:
        figures.append(
            Figure(localizer.say("Of those, with food logged"), localizer.number(sum(n.treated for n in rebounds)))
        )
    note = localizer.say(
        "A low between midnight and 06:00, then a reading over {limit} within 4 hours and before breakfast "
        "(07:00 if none was logged). This is a count and does not show a cause: treating a low raises "
        "glucose too, and lying on a sensor can give a false low.",
        limit=localizer.glucose(HIGH_MG_DL),
    )
    if judged < len(nights):
        note += " " + localizer.count(
            "{n} night could not be judged: too few readings followed the low before breakfast.",
            "{n} nights could not be judged: too few readings followed the low before breakfast.",
            len(nights) - judged,
        )
    if len(nights) > MOST_NIGHTS_LISTED:
        note = localizer.say("The latest {count} nights are listed.", count=MOST_NIGHTS_LISTED) + " " + note
    headings = [
        localizer.say("Night to"),
        localizer.say("Low from"),
        localizer.say("Lasted"),
        localizer.say("Lowest"),
        localizer.say("Highest after"),
        localizer.say("Food logged"),
    ]
    table = Table(headings, [_night_row(localizer, night) for night in nights[-MOST_NIGHTS_LISTED:]])
    return Part(title, figures=figures, table=table, note=note)


def _night_row(localizer: Localizer, night: NightLow) -> list[str]:
    return [
        localizer.date(date_of(night.day), "EEE d MMM"),
        localizer.clock(night.low.start),
        duration(localizer, night.low.minutes),
        localizer.glucose(night.low.extreme_mg_dl),
        NOTHING if night.highest_mg_dl is None else localizer.glucose(night.highest_mg_dl),
        localizer.say("Yes") if night.treated else localizer.say("No"),
    ]
