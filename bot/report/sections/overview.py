"""Page one for someone who wears a sensor: what a clinician reads in a minute."""

from collections.abc import Callable
from statistics import fmean

import numpy as np

from bot.charts.period import profile_svg, scatter_svg
from bot.report.contents import Contents
from bot.report.parts import Figure, FirstPage, Part, Picture, RangeRow
from bot.report.sections.patterns import headlines
from bot.report.sections.ranges import duration, range_limits, range_name, signed
from bot.wording.voice import Voice
from core import episodes
from core.episodes import Episode
from core.metrics import ENOUGH_WEAR, HIGHEST_CV, TARGETS, VERY_HIGH_MG_DL, Metrics, Range
from core.profile import profile
from core.units import HIGH_MG_DL, LOW_MG_DL, URGENT_LOW_MG_DL

MINUTES_A_DAY = 24 * 60


def first_page(voice: Voice, contents: Contents, metrics: Metrics) -> FirstPage:
    before, top = contents.previous, headlines(voice, contents)
    note = voice.say("* This target counts the range beyond it too.") + " "
    if before:
        note += voice.count(
            "Changes are since the day before.", "Changes are since the {n} days before.", contents.days
        )
    else:
        note += voice.say("There is no earlier period to compare with.")
    caveat = voice.say("These figures may not be typical: that takes 14 days with the sensor worn 70% of the time.")
    return FirstPage(
        caveat="" if metrics.is_representative else caveat,
        ranges_title=voice.say("Time in ranges"),
        ranges_headings=[voice.say("Time"), voice.say("Target"), *([voice.say("Change")] if before else [])],
        ranges=[_range_row(voice, band, metrics, before) for band in reversed(Range)],
        ranges_note=note,
        figures=_figures(voice, metrics, before),
        parts=[_profile(voice, contents), _episodes(voice, contents)],
        headlines_title=voice.say("Main patterns"),
        headlines=top,
        headlines_note=_about_patterns(voice, contents, found=bool(top)),
    )


def _range_row(voice: Voice, band: Range, metrics: Metrics, before: Metrics | None) -> RangeRow:
    share, target = metrics.time_in[band], TARGETS[band]
    points = 100 * (share - before.time_in[band]) if before else 0
    in_all = voice.say("{share} in all", share=voice.percent(metrics.share(target), 1))
    return RangeRow(
        band,
        range_name(voice, band),
        range_limits(voice, band),
        share,
        shown=voice.percent(share, 1),
        detail=voice.say("{duration} a day", duration=duration(voice, share * MINUTES_A_DAY)),
        target=f"{'>' if target.at_least else '<'}{voice.percent(target.share)}",
        together=in_all + "*" if len(target.ranges) > 1 else "",
        met=metrics.meets(target),
        change=signed(points, voice.number(abs(points), 1)) if before else "",
    )


def _figures(voice: Voice, metrics: Metrics, before: Metrics | None) -> list[Figure]:
    def figure(
        label: str, read: Callable[[Metrics], float], show: Callable[[float], str], unit: str, note: str
    ) -> Figure:
        change = read(metrics) - read(before or metrics)
        return Figure(label, show(read(metrics)), unit, note, signed(change, show(abs(change))) if before else "")

    def tenths(value: float) -> str:
        return voice.number(value, 1)

    spread = voice.say("SD {sd}", sd=voice.glucose(metrics.sd_mg_dl))
    at_most = voice.say("Target {share} or less", share=voice.percent(HIGHEST_CV))
    at_least = voice.say("Target {share} or more", share=voice.percent(ENOUGH_WEAR))
    return [
        figure(voice.say("Average"), lambda m: m.mean_mg_dl, voice.level, voice.unit, spread),
        figure(voice.say("GMI"), lambda m: m.gmi_percent, tenths, "%", voice.say("Estimates HbA1c")),
        figure(voice.say("Variability (CV)"), lambda m: 100 * m.cv, tenths, "%", at_most),
        figure(voice.say("Risk index (GRI)"), lambda m: m.gri, voice.number, "", voice.say("0 is best, 100 worst")),
        figure(voice.say("Sensor worn"), lambda m: 100 * m.wear, voice.number, "%", at_least),
        Figure(
            voice.say("LBGI / HBGI"),
            f"{tenths(metrics.lbgi)} / {tenths(metrics.hbgi)}",
            note=voice.say("Risk of lows / highs"),
        ),
    ]


def _profile(voice: Voice, contents: Contents) -> Part:
    glucose, zone = contents.history.glucose, contents.history.zone
    percentiles = profile(glucose, zone)
    if np.isnan(percentiles).mean() > 0.5:
        note = voice.say("Every reading by time of day, in {unit}. Percentiles need three days.", unit=voice.unit)
        svg = scatter_svg(voice, glucose, zone)
    else:
        note = voice.say(
            "In {unit}. The line is the median. The dark band holds the middle half of readings (25th to 75th "
            "percentile), and the light band nine in ten (5th to 95th).",
            unit=voice.unit,
        )
        svg = profile_svg(voice, percentiles)
    title = voice.say("The typical day")
    return Part(title, picture=Picture(svg, title), note=note)


def _episodes(voice: Voice, contents: Contents) -> Part:
    def found(band: Range, limit: int, start: int, end: int) -> list[Episode]:
        find = episodes.lows if band in (Range.VERY_LOW, Range.LOW) else episodes.highs
        return find(contents.record.glucose.between(start, end), limit)

    figures = []
    for band, limit, label in (
        (Range.VERY_LOW, URGENT_LOW_MG_DL, voice.say("Under {limit}", limit=voice.glucose(URGENT_LOW_MG_DL))),
        (Range.LOW, LOW_MG_DL, voice.say("Under {limit}", limit=voice.glucose(LOW_MG_DL))),
        (Range.HIGH, HIGH_MG_DL, voice.say("Over {limit}", limit=voice.glucose(HIGH_MG_DL))),
        (Range.VERY_HIGH, VERY_HIGH_MG_DL, voice.say("Over {limit}", limit=voice.glucose(VERY_HIGH_MG_DL))),
    ):
        now = found(band, limit, contents.start, contents.end)
        note = change = ""
        if now:
            note = voice.say("{duration} on average", duration=duration(voice, fmean(each.minutes for each in now)))
        if contents.previous:
            more = len(now) - len(found(band, limit, 2 * contents.start - contents.end, contents.start))
            change = signed(more, voice.number(abs(more)))
        figures.append(Figure(label, voice.number(len(now)), note=note, change=change, colour=band))
    return Part(voice.say("Episodes of 15 minutes or more"), figures=figures)


def _about_patterns(voice: Voice, contents: Contents, found: bool) -> str:
    if found:
        return voice.say("Read these with the warnings on the next page.") if contents.description.warnings else ""
    if contents.description.trees:
        return voice.say("No pattern stood out in this period.")
    return voice.say("Patterns need several days of readings with logged meals, and this period has too few.")
