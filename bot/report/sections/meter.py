"""Page one for someone who measures by hand. Such readings say nothing of time in range, so none is claimed."""

from bot.charts.period import scatter_svg
from bot.report.contents import Contents
from bot.report.parts import NOTHING, Figure, FirstPage, Part, Picture, RangeRow, Table
from bot.report.sections.ranges import range_limits, range_name
from bot.wording.voice import Voice
from core.arrays import Floats
from core.blocks import Statistics
from core.clock import DAY, HOUR, wall
from core.metrics import Range, ranges
from core.risk import Risk

HOURS_A_ROW = 4


def first_page(voice: Voice, contents: Contents) -> FirstPage:
    readings, zone = contents.by_hand, contents.history.zone
    overall, inside = Statistics.of(readings.value), ranges(readings.value)
    assert overall is not None
    hour = wall(readings.time, zone) % DAY // HOUR
    title = voice.say("Readings by time of day")
    headings = [voice.say("Time of day"), voice.say("Readings"), *statistics_headings(voice)]
    rows = [
        _row(voice, start, readings.value[(hour >= start) & (hour < start + HOURS_A_ROW)])
        for start in range(0, 24, HOURS_A_ROW)
    ]
    return FirstPage(
        caveat=voice.say(
            "These readings were taken by hand, at chosen moments. Time in range, GMI, episodes and meal patterns "
            "need a sensor, and are left out."
        ),
        ranges_title=voice.say("Readings in ranges"),
        ranges_headings=[voice.say("Share")],
        ranges=[
            RangeRow(
                band,
                range_name(voice, band),
                range_limits(voice, band),
                float(inside[band].mean()),
                voice.percent(inside[band].mean(), 1),
                voice.count("{n} reading", "{n} readings", int(inside[band].sum())),
            )
            for band in reversed(Range)
        ],
        ranges_note="",
        figures=[
            Figure(voice.say("Average"), voice.level(overall.mean), voice.unit),
            Figure(voice.say("SD"), voice.level(overall.sd), voice.unit),
            Figure(voice.say("Lowest"), voice.level(overall.lowest), voice.unit),
            Figure(voice.say("Highest"), voice.level(overall.highest), voice.unit),
            Figure(voice.say("Readings"), voice.number(overall.readings)),
            Figure(voice.say("Readings a day"), voice.number(overall.readings / contents.days, 1)),
        ],
        parts=[
            Part(
                title,
                picture=Picture(scatter_svg(voice, readings, zone), title),
                table=Table([*headings, voice.say("Lows"), voice.say("Highs")], rows),
                note=voice.say("Glucose is in {unit}.", unit=voice.unit),
            )
        ],
    )


def statistics_headings(voice: Voice) -> list[str]:
    return [voice.say("Average"), voice.say("SD"), voice.say("Lowest"), voice.say("Highest")]


def statistics_cells(voice: Voice, of: Statistics | None) -> list[str]:
    if of is None:
        return [NOTHING] * 4
    spread = voice.level(of.sd) if of.readings > 1 else NOTHING
    return [voice.level(of.mean), spread, voice.level(of.lowest), voice.level(of.highest)]


def _row(voice: Voice, start_hour: int, mg_dl: Floats) -> list[str]:
    return [
        f"{voice.time_of_day(start_hour * 60)}–{voice.time_of_day((start_hour + HOURS_A_ROW) * 60)}",
        voice.number(len(mg_dl)),
        *statistics_cells(voice, Statistics.of(mg_dl)),
        *(voice.number(int(risk.beyond(mg_dl).sum())) for risk in (Risk.LOW, Risk.HIGH)),
    ]
