"""One day: its readings and smoothed curve, with what was logged above them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from bot.charts import canvas, colours
from bot.charts.small import exercise_ends
from bot.wording.localizer import Localizer
from core.analysis.blocks import Day
from core.analysis.metrics import Range, measure
from core.analysis.risk import BLOCK_AFTER_MEAL, BLOCK_BEFORE_MEAL
from core.analysis.smoothing import smoothed
from core.analysis.targets import Targets, targets_for
from core.clock import HOUR, at_minute, date_of, midnight
from core.events import READINGS, Kind
from core.history import History
from core.series import Series

PAGE_INCHES = (canvas.PAGE_WIDTH_INCHES, 1.85)
BLOCK_LANES = 3
LANE_POINTS = 6


def day_png(localizer: Localizer, history: History, day: int, now: int | None = None) -> bytes:
    """`day` is a count of local dates, as from `core.clock.day_of`. Its figures count the time up to `now`."""
    today, targets = _history_of_day(history, day), targets_for(unit=localizer.unit)
    points = canvas.PHONE_POINTS
    axes = _plot(localizer, today, day, canvas.PHONE_INCHES, points, headroom=7.2, tick_hours=6, targets=targets)
    _label_entries(axes, localizer, today, points - 2, apart=2.5 * HOUR)
    title = localizer.date(date_of(day), "EEEE d MMM")
    canvas.draw_heading(axes, title[0].upper() + title[1:], day_subtitle(localizer, today, day, now))
    return canvas.png(axes)


def day_svg(localizer: Localizer, history: History, day: Day, targets: Targets) -> bytes:
    """For the report, with a numbered bar for each meal's block."""
    today, points = _history_of_day(history, day.day), canvas.PAGE_POINTS
    blocks = [(block.number, block.meal) for block in day.blocks if block.meal is not None]
    lanes = LANE_POINTS * min(len(blocks), BLOCK_LANES)
    axes = _plot(
        localizer, today, day.day, PAGE_INCHES, points, headroom=2.8 + lanes / points, tick_hours=3, targets=targets
    )
    _label_entries(axes, localizer, today, points - 0.5, apart=1.3 * HOUR, raised=lanes)
    start, end = axes.get_xlim()
    for number, meal in blocks:
        above = lanes - LANE_POINTS * ((number - 1) % BLOCK_LANES + 0.4)
        lane = axes.get_xaxis_transform() + ScaledTranslation(0, above / 72, axes.figure.dpi_scale_trans)
        span = max(meal - BLOCK_BEFORE_MEAL, start), min(meal + BLOCK_AFTER_MEAL, end)
        axes.hlines(1, *span, transform=lane, color=colours.BLUE, alpha=0.2, lw=LANE_POINTS - 0.6, clip_on=False)
        axes.text(meal, 1, str(number), transform=lane, size=5.5, color=colours.INK, ha="center", va="center_baseline")
    return canvas.svg(axes)


def _history_of_day(history: History, day: int) -> History:
    return history.between(midnight(day, history.zone), midnight(day + 1, history.zone))


def _plot(
    localizer: Localizer,
    today: History,
    day: int,
    inches: tuple[float, float],
    points: float,
    headroom: float,
    tick_hours: int,
    targets: Targets,
) -> Axes:
    values = [today[kind].value for kind in READINGS]
    axes = canvas.glucose_axes(localizer, inches, points, canvas.axis_top(*values, least=280), headroom, targets)
    canvas.lower_floor(axes, *values)
    minutes = range(0, 24 * 60 + 1, tick_hours * 60)
    ticks = [at_minute(day, minute, today.zone) for minute in minutes]
    canvas.clock_ticks(axes, localizer, ticks, minutes)
    axes.set_xlim(ticks[0], ticks[-1])
    for curve in smoothed(today.glucose):
        axes.plot(curve.time, curve.value, color=colours.INK, linewidth=points / 11, zorder=3)
    canvas.plot_dots(axes, today.glucose.time, today.glucose.value, points / 2.7, targets=targets)
    for kind in (Kind.SCAN, Kind.FINGERSTICK):
        if len(today[kind]):
            canvas.plot_diamonds(axes, today[kind].time, today[kind].value, points / 1.7, targets)
    _mark_other_entries(axes, localizer, today, points)
    return axes


def _mark_other_entries(axes: Axes, localizer: Localizer, today: History, points: float) -> None:
    """Exercise and low treatments along the floor of the plot, and ketones under its top."""
    across, exercise, ketones = axes.get_xaxis_transform(), today[Kind.EXERCISE], today[Kind.KETONES]
    if len(exercise):
        heights = np.full(len(exercise), 0.02)
        axes.hlines(
            heights, exercise.time, exercise_ends(exercise), colours.EXERCISE, transform=across, lw=points / 2.5
        )
    if len(treated := today[Kind.LOW_TREATMENT].time):
        axes.plot(treated, np.full(len(treated), 0.04), "^", transform=across, color=colours.CARBS, ms=points / 1.8)
    middle = float(np.mean(axes.get_xlim()))
    for row, (time, mmol_l) in enumerate(zip(ketones.time.tolist(), ketones.value.tolist(), strict=True)):
        label = localizer.say("ketones {level}", level=localizer.number(mmol_l, 1))
        side = "left" if time < middle else "right"
        axes.text(time, 0.97 - 0.1 * (row % 3), label, transform=across, size=points - 2, ha=side, va="top", zorder=5)


def _label_entries(
    axes: Axes, localizer: Localizer, today: History, points: float, apart: float, raised: float = 0
) -> None:
    """A row of meals and a row of boluses above the plot. Entries too close for a label each share one."""
    across = axes.get_xaxis_transform()
    start, end = axes.get_xlim()
    for row, kind, colour in ((1, Kind.CARBS, colours.CARBS), (0, Kind.BOLUS, colours.INSULIN)):
        for time, amount in grouped(today.all_carbs if kind is Kind.CARBS else today[kind], apart):
            if kind is Kind.CARBS:
                label = f"{localizer.number(amount) if amount else '?'} g"
            else:
                label = localizer.say("{units} U", units=localizer.number(amount, 1) if amount else "?")
            axes.annotate(
                label,
                (min(max(time, start), end - apart / 6), 1),
                (0, raised + points * (0.45 + 1.2 * row)),
                xycoords=across,
                textcoords="offset points",
                ha="center",
                size=points,
                color=colour,
            )
    meals = today[Kind.CARBS].time
    axes.vlines(meals, 0, 1, transform=across, color=colours.CARBS, linewidth=0.5, linestyles="dotted", zorder=1.6)


def grouped(entries: Series, apart: float) -> list[tuple[int, float]]:
    """The first time and the total of each run of entries that lie within `apart` seconds of that first one."""
    groups: list[tuple[int, float]] = []
    real = entries.value != 0
    for time, amount in zip(entries.time[real].tolist(), np.nan_to_num(entries.value[real]).tolist(), strict=True):
        if groups and time - groups[-1][0] < apart:
            groups[-1] = (groups[-1][0], groups[-1][1] + amount)
        else:
            groups.append((time, amount))
    return groups


def day_subtitle(localizer: Localizer, today: History, day: int, now: int | None = None) -> str:
    end = midnight(day + 1, today.zone) if now is None else min(now + 1, midnight(day + 1, today.zone))
    if metrics := measure(today.glucose, midnight(day, today.zone), end, targets_for(unit=localizer.unit)):
        share, mean = localizer.percent(metrics.percents()[Range.IN_RANGE] / 100), localizer.glucose(metrics.mean_mg_dl)
        return localizer.say("{share} in range, average {mean}", share=share, mean=mean)
    if count := len(today[Kind.SCAN]) + len(today[Kind.FINGERSTICK]):
        return localizer.count("{n} reading, in {unit}", "{n} readings, in {unit}", count, unit=localizer.unit)
    return localizer.say("No readings")
