"""Page one for someone who wears a sensor: what a clinician reads in a minute."""

from collections.abc import Callable
from statistics import fmean

import numpy as np

from bot.charts.period import profile_svg, scatter_svg
from bot.report.contents import Contents
from bot.report.parts import Figure, FirstPage, Part, Picture, RangeRow
from bot.report.sections.patterns import headlines
from bot.report.sections.ranges import duration, range_limits, range_name, signed
from bot.wording.localizer import Localizer
from core.analysis import episodes
from core.analysis.episodes import Episode
from core.analysis.metrics import ENOUGH_WEAR, HIGHEST_CV, TARGETS, VERY_HIGH_MG_DL, Metrics, Range
from core.analysis.profile import profile
from core.clock import MINUTES_A_DAY
from core.units import HIGH_MG_DL, LOW_MG_DL, URGENT_LOW_MG_DL


def first_page(localizer: Localizer, contents: Contents, metrics: Metrics) -> FirstPage:
    before, top = contents.previous, headlines(localizer, contents)
    note = localizer.say("* This target counts the range beyond it too.") + " "
    if before:
        note += localizer.count(
            "Changes are since the day before.", "Changes are since the {n} days before.", contents.days
        )
    else:
        note += localizer.say("There is no earlier period to compare with.")
    caveat = localizer.say("These figures may not be typical: that takes 14 days with the sensor worn 70% of the time.")
    return FirstPage(
        caveat="" if metrics.is_representative else caveat,
        ranges_title=localizer.say("Time in ranges"),
        ranges_headings=[
            localizer.say("Time"),
            localizer.say("Target"),
            *([localizer.say("Change")] if before else []),
        ],
        ranges=[_range_row(localizer, band, metrics, before) for band in reversed(Range)],
        ranges_note=note,
        figures=_figures(localizer, metrics, before),
        parts=[_profile(localizer, contents), _episodes(localizer, contents)],
        headlines_title=localizer.say("Main patterns"),
        headlines=top,
        headlines_note=_about_patterns(localizer, contents, found=bool(top)),
    )


def _range_row(localizer: Localizer, band: Range, metrics: Metrics, before: Metrics | None) -> RangeRow:
    share, target = metrics.time_in[band], TARGETS[band]
    points = 100 * (share - before.time_in[band]) if before else 0
    in_all = localizer.say("{share} in all", share=localizer.percent(metrics.share(target), 1))
    return RangeRow(
        band,
        range_name(localizer, band),
        range_limits(localizer, band),
        share,
        shown=localizer.percent(share, 1),
        detail=localizer.say("{duration} a day", duration=duration(localizer, share * MINUTES_A_DAY)),
        target=f"{'>' if target.at_least else '<'}{localizer.percent(target.share)}",
        together=in_all + "*" if len(target.ranges) > 1 else "",
        met=metrics.meets(target),
        change=signed(points, localizer.number(abs(points), 1)) if before else "",
    )


def _figures(localizer: Localizer, metrics: Metrics, before: Metrics | None) -> list[Figure]:
    def figure(
        label: str, read: Callable[[Metrics], float], show: Callable[[float], str], unit: str, note: str
    ) -> Figure:
        change = read(metrics) - read(before or metrics)
        return Figure(label, show(read(metrics)), unit, note, signed(change, show(abs(change))) if before else "")

    def tenths(value: float) -> str:
        return localizer.number(value, 1)

    spread = localizer.say("SD {sd}", sd=localizer.glucose(metrics.sd_mg_dl))
    at_most = localizer.say("Target {share} or less", share=localizer.percent(HIGHEST_CV))
    at_least = localizer.say("Target {share} or more", share=localizer.percent(ENOUGH_WEAR))
    return [
        figure(localizer.say("Average"), lambda m: m.mean_mg_dl, localizer.level, localizer.unit, spread),
        figure(localizer.say("GMI"), lambda m: m.gmi_percent, tenths, "%", localizer.say("Estimates HbA1c")),
        figure(localizer.say("Variability (CV)"), lambda m: 100 * m.cv, tenths, "%", at_most),
        figure(
            localizer.say("Risk index (GRI)"),
            lambda m: m.gri,
            localizer.number,
            "",
            localizer.say("0 is best, 100 worst"),
        ),
        figure(localizer.say("Sensor worn"), lambda m: 100 * m.wear, localizer.number, "%", at_least),
        Figure(
            localizer.say("LBGI / HBGI"),
            f"{tenths(metrics.lbgi)} / {tenths(metrics.hbgi)}",
            note=localizer.say("Risk of lows / highs"),
        ),
    ]


def _profile(localizer: Localizer, contents: Contents) -> Part:
    glucose, zone = contents.history.glucose, contents.history.zone
    percentiles = profile(glucose, zone)
    if np.isnan(percentiles).mean() > 0.5:
        note = localizer.say(
            "Every reading by time of day, in {unit}. Percentiles need three days.", unit=localizer.unit
        )
        svg = scatter_svg(localizer, glucose, zone)
    else:
        note = localizer.say(
            "In {unit}. The line is the median. The dark band holds the middle half of readings (25th to 75th "
            "percentile), and the light band nine in ten (5th to 95th).",
            unit=localizer.unit,
        )
        svg = profile_svg(localizer, percentiles)
    title = localizer.say("The typical day")
    return Part(title, picture=Picture(svg, title), note=note)


def _episodes(localizer: Localizer, contents: Contents) -> Part:
    def found(band: Range, limit: int, start: int, end: int) -> list[Episode]:
        find = episodes.consensus_lows if band in (Range.VERY_LOW, Range.LOW) else episodes.consensus_highs
        return find(contents.record.glucose.between(start, end), limit)

    figures = []
    for band, limit, label in (
        (Range.VERY_LOW, URGENT_LOW_MG_DL, localizer.say("Under {limit}", limit=localizer.glucose(URGENT_LOW_MG_DL))),
        (Range.LOW, LOW_MG_DL, localizer.say("Under {limit}", limit=localizer.glucose(LOW_MG_DL))),
        (Range.HIGH, HIGH_MG_DL, localizer.say("Over {limit}", limit=localizer.glucose(HIGH_MG_DL))),
        (Range.VERY_HIGH, VERY_HIGH_MG_DL, localizer.say("Over {limit}", limit=localizer.glucose(VERY_HIGH_MG_DL))),
    ):
        now = found(band, limit, contents.start, contents.end)
        note = change = ""
        if now:
            note = localizer.say(
                "{duration} on average", duration=duration(localizer, fmean(each.minutes for each in now))
            )
        if contents.previous:
            more = len(now) - len(found(band, limit, 2 * contents.start - contents.end, contents.start))
            change = signed(more, localizer.number(abs(more)))
        figures.append(Figure(label, localizer.number(len(now)), note=note, change=change, colour=band))
    return Part(localizer.say("Episodes of 15 minutes or more"), figures=figures)


def _about_patterns(localizer: Localizer, contents: Contents, found: bool) -> str:
    if found:
        return localizer.say("Read these with the warnings on the next page.") if contents.description.warnings else ""
    if contents.description.trees:
        return localizer.say("No pattern stood out in this period.")
    return localizer.say("Patterns need several days of readings with logged meals, and this period has too few.")
