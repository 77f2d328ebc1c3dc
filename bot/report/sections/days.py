"""Each day: its curve, blocks and statistics, or for a meter its readings."""

import numpy as np

from bot.charts.day import day_svg
from bot.report.contents import Contents
from bot.report.parts import NOTHING, Part, Picture, Section, Table
from bot.report.sections.meter import statistics_cells, statistics_headings
from bot.wording.voice import Voice
from core.blocks import Block, Day, days_in_blocks
from core.clock import DAY, date_of, midnight, wall
from core.events import Kind
from core.history import History
from core.risk import BLOCK_AFTER_MEAL


def section(voice: Voice, contents: Contents) -> Section:
    if contents.metrics is None:
        return Section(voice.say("Day by day"), [_logbook(voice, contents)])
    lead = voice.say(
        "Dots are sensor readings, diamonds were taken by hand, and the line is the smoothed curve, in {unit}. "
        "Logged carbs and rapid insulin are above it, added up where entries are close. Numbered bars mark the "
        "meals' blocks. Blocks may overlap, so one entry can count in two.",
        unit=voice.unit,
    )
    # The first day is shown whole, with the blocks that reach into it.
    start = midnight(contents.calendar[0], contents.record.zone) - BLOCK_AFTER_MEAL
    history = contents.record.between(start, contents.end)
    days = [day for day in days_in_blocks(history) if day.day in contents.calendar]
    return Section(voice.say("Day by day"), [_day(voice, history, day) for day in days], lead)


def _day(voice: Voice, history: History, day: Day) -> Part:
    date = voice.date(date_of(day.day), "EEEE d MMM y")
    title = date[0].upper() + date[1:]
    headings = [voice.say("Block"), voice.say("Carbs"), voice.say("Rapid insulin"), *statistics_headings(voice)]
    whole = voice.say("Whole day")
    if day.mage is not None:
        whole += " · " + voice.say("MAGE {swing}", swing=voice.level(day.mage))
    rows = [_block_row(voice, block) for block in day.blocks] if any(block.number for block in day.blocks) else []
    rows.append([whole, *_totals(voice, history, day.day), *statistics_cells(voice, day.glucose)])
    return Part(
        title, picture=Picture(day_svg(voice, history, day), title), table=Table(headings, rows, ends_in_total=True)
    )


def _block_row(voice: Voice, block: Block) -> list[str]:
    if block.meal is None:
        name = voice.say("0 · outside meal blocks")
    else:
        name = voice.say("{number} · meal at {time}", number=block.number, time=voice.clock(block.meal))
    logged = _logged(voice, block.meals, block.grams, block.boluses, block.units)
    return [name, *logged, *statistics_cells(voice, block.glucose)]


def _totals(voice: Voice, history: History, day: int) -> list[str]:
    today = history.between(midnight(day, history.zone), midnight(day + 1, history.zone))
    grams, units = today[Kind.CARBS].value, today[Kind.BOLUS].value
    return _logged(voice, len(grams), float(np.nansum(grams)), len(units), float(np.nansum(units)))


def _logged(voice: Voice, meals: int, grams: float, boluses: int, units: float) -> list[str]:
    """Entries that have no amount are counted instead."""

    def entries(count: int) -> str:
        return voice.count("{n} entry", "{n} entries", count) if count else NOTHING

    return [
        f"{voice.number(grams)} g" if grams else entries(meals),
        voice.say("{units} U", units=voice.number(units, 1)) if units else entries(boluses),
    ]


def _logbook(voice: Voice, contents: Contents) -> Part:
    readings, history, rows = contents.by_hand, contents.history, []
    days = wall(readings.time, history.zone) // DAY
    for day in np.unique(days).tolist():
        taken = zip(readings.time[days == day].tolist(), readings.value[days == day].tolist(), strict=True)
        listed = " · ".join(f"{voice.level(mg_dl)}\xa0({voice.clock(time)})" for time, mg_dl in taken)
        rows.append([voice.date(date_of(day), "EEE d MMM y"), listed, *_totals(voice, history, day)])
    in_unit = voice.say("Readings, in {unit}", unit=voice.unit)
    headings = [voice.say("Day"), in_unit, voice.say("Carbs"), voice.say("Rapid insulin")]
    return Part(table=Table(headings, rows, words=(0, 1)))
