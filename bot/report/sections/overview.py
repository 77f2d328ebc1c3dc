"""Page one for someone who wears a sensor: what a clinician reads in a minute."""

from collections.abc import Callable
from functools import partial
from statistics import fmean

import numpy as np

from bot.charts.period import profile_svg, scatter_svg
from bot.report.contents import Contents
from bot.report.parts import NOTHING, Figure, FirstPage, Part, RangeRow
from bot.report.range_wording import duration, range_limits, range_name, signed
from bot.report.sections import headlines, traces
from bot.report.sections.pictures import picture
from bot.wording.localizer import Localizer, translatable
from core.analysis.episodes import consensus_episodes
from core.analysis.metrics import ENOUGH_WEAR, HIGHEST_CV, Metrics
from core.analysis.profile import profile
from core.analysis.targets import HIGHS, LOWS, Range, Targets
from core.clock import MINUTES_A_DAY
from core.preferences import TargetGroup

_TITLES = {
    TargetGroup.STANDARD: translatable("Time in ranges"),
    TargetGroup.OLDER: translatable("Time in ranges · older or high-risk targets"),
    TargetGroup.PREGNANCY: translatable("Time in ranges · pregnancy targets"),
}


def first_page(localizer: Localizer, contents: Contents, metrics: Metrics) -> FirstPage:
    before = contents.previous
    note = localizer.say("* This target counts the range beyond it too.") + " "
    if before:
        note += localizer.count(
            "Changes are since the day before.", "Changes are since the {n} days before.", contents.days
        )
    else:
        note += localizer.say("There is no earlier period to compare with.")
    caveats = headlines.clock_warnings(localizer, contents)
    if not metrics.is_representative:
        caveats.append(
            localizer.say("These figures may not be typical: that takes 14 days with the sensor worn 70% of the time.")
        )
    return FirstPage(
        headlines.of(localizer, contents),
        caveats,
        ranges_title=localizer.say(_TITLES[contents.group]),
        ranges_headings=[
            localizer.say("Time"),
            localizer.say("Target"),
            *([localizer.say("Change")] if before else []),
        ],
        ranges=[_range_row(localizer, band, metrics, before, contents.targets) for band in reversed(Range)],
        ranges_note=note,
        figures=_figures(localizer, metrics, before),
        parts=[_episodes(localizer, contents), _profile(localizer, contents), traces.part(localizer, contents)],
    )


def _range_row(
    localizer: Localizer, band: Range, metrics: Metrics, before: Metrics | None, targets: Targets
) -> RangeRow:
    share, percents, target = metrics.time_in[band], metrics.percents(1), targets.by_range.get(band)
    points = percents[band] - before.percents(1)[band] if before else 0
    together = ""
    if target and len(target.ranges) > 1:
        in_all = localizer.percent(sum(percents[each] for each in target.ranges) / 100, 1)
        together = localizer.say("{share} in all", share=in_all) + "*"
    return RangeRow(
        band,
        range_name(localizer, band),
        range_limits(localizer, band, targets),
        share,
        shown=localizer.percent(percents[band] / 100, 1),
        detail=localizer.say("{duration} a day", duration=duration(localizer, share * MINUTES_A_DAY)),
        target=f"{'>' if target.at_least else '<'}{localizer.percent(target.share)}" if target else NOTHING,
        together=together,
        met=metrics.meets(target) if target else None,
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
        figure(
            localizer.say("GMI"),
            lambda m: m.gmi_percent,
            tenths,
            "%",
            f"{localizer.number(metrics.gmi_mmol_mol)} mmol/mol",
        ),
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
        draw = partial(scatter_svg, localizer, glucose, zone, contents.targets)
    else:
        note = localizer.say(
            "In {unit}. The line is the median. The dark band holds the middle half of readings (25th to 75th "
            "percentile), and the light band nine in ten (5th to 95th).",
            unit=localizer.unit,
        )
        draw = partial(profile_svg, localizer, percentiles, contents.targets)
    title = localizer.say("The typical day")
    return Part(title, picture=picture(contents, draw, title), note=note)


def _episodes(localizer: Localizer, contents: Contents) -> Part:
    glucose, targets, figures = contents.record.glucose, contents.targets, []
    for band in (*LOWS, *HIGHS):
        limit = localizer.glucose(targets.limit_mg_dl(band))
        label = (
            localizer.say("Under {limit}", limit=limit) if band in LOWS else localizer.say("Over {limit}", limit=limit)
        )
        now = consensus_episodes(contents.history.glucose, band, targets)
        note = change = ""
        if now:
            note = localizer.say(
                "{duration} on average", duration=duration(localizer, fmean(each.minutes for each in now))
            )
        if contents.previous:
            more = len(now) - len(consensus_episodes(glucose.between(*contents.period_before), band, targets))
            change = signed(more, localizer.number(abs(more)))
        figures.append(Figure(label, localizer.number(len(now)), note=note, change=change, colour=band))
    return Part(localizer.say("Episodes of 15 minutes or more"), figures=figures)
