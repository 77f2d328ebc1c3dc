"""The report's charts of a whole period. `narrow` draws one for the width of a phone."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import convolve1d

from bot.charts import canvas, colours
from bot.wording.localizer import Localizer
from core.analysis.metrics import Metrics, Range
from core.analysis.profile import PERCENTILES, PROFILE_MINUTES
from core.analysis.targets import Targets
from core.arrays import Floats
from core.clock import DAY, MINUTE, date_of, wall
from core.series import Series

PROFILE_HEIGHT_INCHES = 2.05
TREND_HEIGHT_INCHES = 1.4
MOST_DATES = 14
MANY_READINGS = 200  # readings, from which on the dots are smaller
SMOOTHING_KERNEL = np.array([1, 2, 3, 2, 1]) / 9


def profile_svg(localizer: Localizer, percentiles: Floats, targets: Targets, narrow: bool = False) -> bytes:
    """`percentiles` is from `core.analysis.profile.profile`."""
    smoothed = convolve1d(percentiles[:, :-1], SMOOTHING_KERNEL, mode="wrap")
    lines = np.where(np.isnan(smoothed), percentiles[:, :-1], smoothed)
    lines = np.column_stack((lines, lines[:, 0]))
    axes = _by_time_of_day(localizer, lines.ravel(), targets, narrow)
    axes.fill_between(PROFILE_MINUTES, lines[0], lines[4], color=colours.BLUE, alpha=0.15, linewidth=0)
    axes.fill_between(PROFILE_MINUTES, lines[1], lines[3], color=colours.BLUE, alpha=0.32, linewidth=0)
    axes.plot(PROFILE_MINUTES, lines[PERCENTILES.index(50)], color=colours.BLUE, linewidth=1.8)
    return canvas.svg(axes)


def scatter_svg(
    localizer: Localizer, readings: Series, zone: ZoneInfo, targets: Targets, narrow: bool = False
) -> bytes:
    """Every reading by its time of day, where there are too few for percentiles."""
    axes = _by_time_of_day(localizer, readings.value, targets, narrow)
    canvas.plot_dots(
        axes,
        wall(readings.time, zone) % DAY / MINUTE,
        readings.value,
        4.5 if len(readings) < MANY_READINGS else 3,
        alpha=0.85,
        targets=targets,
    )
    return canvas.svg(axes)


def trend_svg(localizer: Localizer, periods: Sequence[tuple[int, Metrics | None]], narrow: bool = False) -> bytes:
    """Time in ranges as a column for each stretch, which is labelled with its first day."""
    width, most_dates = _width(narrow), MOST_DATES // 2 if narrow else MOST_DATES
    axes = Figure((width, TREND_HEIGHT_INCHES)).add_axes((0.39 / width, 0.14, 1 - 0.5 / width, 0.76))
    at = [index for index, (_, metrics) in enumerate(periods) if metrics]
    measured = [metrics for _, metrics in periods if metrics]
    floor = np.zeros(len(at))
    for band in Range:
        shares = np.array([metrics.time_in[band] for metrics in measured])
        axes.bar(at, shares, 0.8, floor, color=colours.OF_RANGE[band], linewidth=0)
        floor += shares
    if len(periods) <= 2 * most_dates:
        for index, metrics in zip(at, measured, strict=True):
            percent = metrics.percents()[Range.IN_RANGE]
            axes.text(index, 1.03, localizer.number(percent), ha="center", size=canvas.PAGE_POINTS, color=colours.INK)
    labelled = range(0, len(periods), -(-len(periods) // most_dates))
    axes.set_xticks(labelled, [localizer.date(date_of(periods[index][0]), "d MMM") for index in labelled])
    axes.set_yticks((0, 0.5, 1), [localizer.percent(share) for share in (0, 0.5, 1)])
    axes.set(xlim=(-0.6, len(periods) - 0.4), ylim=(0, 1))
    canvas.remove_frame(axes, canvas.PAGE_POINTS)
    return canvas.svg(axes)


def _width(narrow: bool) -> float:
    return canvas.NARROW_WIDTH_INCHES if narrow else canvas.PAGE_WIDTH_INCHES


def _by_time_of_day(localizer: Localizer, mg_dl: Floats, targets: Targets, narrow: bool) -> Axes:
    inches, top = (_width(narrow), PROFILE_HEIGHT_INCHES), canvas.axis_top(mg_dl, least=300)
    axes = canvas.glucose_axes(localizer, inches, canvas.PAGE_POINTS, top, 0.6, targets)
    canvas.lower_floor(axes, mg_dl)
    ticks = range(0, 24 * 60 + 1, (6 if narrow else 3) * 60)
    canvas.clock_ticks(axes, localizer, ticks, ticks)
    axes.set_xlim(ticks[0], ticks[-1])
    for limit in (targets.low_mg_dl, targets.high_mg_dl):
        axes.axhline(limit, color=colours.OF_RANGE[Range.IN_RANGE], linewidth=0.8)
    return axes
