"""What the glucose charts share: the axes, the target band, and marks for readings. Data is plotted in mg/dL."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bot.charts import colours
from bot.wording.localizer import Localizer
from core.analysis.targets import STANDARD, VERY_HIGH_MG_DL, Targets, ranges
from core.arrays import Floats, Ints
from core.units import Unit

PHONE_INCHES = (5.4, 3.8)
PHONE_DPI = 200
PHONE_POINTS = 11
PAGE_WIDTH_INCHES = 7.1  # the width of the report's text
NARROW_WIDTH_INCHES = 3.3  # the same on a phone
PAGE_POINTS = 7
FLOOR_MG_DL = 30
ROUND_LEVELS = {Unit.MG_DL: (350, 450, 600, 800), Unit.MMOL_L: (20, 25, 33, 45)}


def glucose_axes(
    localizer: Localizer,
    inches: tuple[float, float],
    points: float,
    top_mg_dl: float,
    headroom: float,
    targets: Targets = STANDARD,
) -> Axes:
    """Margins are set from the size of the type, since automatic layout would double the time to draw.

    `headroom` is in lines of text above the plot.
    """
    width, height = inches
    line = points / 72
    left, right, below, above = 3.2 * line, 1.7 * line, 2.2 * line, headroom * line
    axes = Figure(inches).add_axes(
        (left / width, below / height, 1 - (left + right) / width, 1 - (below + above) / height)
    )
    levels = [
        targets.low_mg_dl,
        targets.high_mg_dl,
        VERY_HIGH_MG_DL,
        *map(localizer.unit.to_mg_dl, ROUND_LEVELS[localizer.unit]),
    ]
    shown = [level for level in levels if level <= top_mg_dl]
    axes.set_yticks(shown, [localizer.level(level) for level in shown])
    axes.set_ylim(FLOOR_MG_DL, top_mg_dl)
    axes.axhspan(targets.low_mg_dl, targets.high_mg_dl, color=colours.TARGET_WASH, linewidth=0, zorder=0)
    axes.grid(color=colours.RULE, linewidth=0.5)
    axes.set_axisbelow(True)
    remove_frame(axes, points)
    return axes


def remove_frame(axes: Axes, points: float) -> None:
    axes.tick_params(length=0, pad=points / 2, labelsize=points, labelcolor=colours.MUTED)
    axes.spines[:].set_visible(False)


def lower_floor(axes: Axes, *mg_dl: Floats) -> None:
    """Lower the floor for a value under it, such as a meter's."""
    axes.set_ylim(bottom=min(FLOOR_MG_DL, np.nanmin(np.concatenate([*mg_dl, [np.inf]])) - 8))


def axis_top(*mg_dl: Floats, least: float = 270) -> float:
    """A top for the axis that leaves room above all these values."""
    return max(least, 1.06 * float(np.nanmax(np.concatenate([*mg_dl, [0]]))))


def clock_ticks(axes: Axes, localizer: Localizer, positions: Sequence[float], minutes: Sequence[int]) -> None:
    axes.set_xticks(positions, [localizer.time_of_day(minute) for minute in minutes])


def plot_dots(
    axes: Axes, x: Ints | Floats, mg_dl: Floats, size: float, alpha: float = 1, targets: Targets = STANDARD
) -> None:
    """A dot for each reading, in the colour of its range.

    The dots of a range are the round ends of one broken line, which a PDF draws several times faster than markers.
    """
    left, right = axes.get_xlim()
    stroke = np.array([0, (right - left) / 5000, np.nan])
    for band, inside in ranges(mg_dl, targets).items():
        if inside.any():
            line = (x[inside, None] + stroke).ravel(), mg_dl[inside].repeat(len(stroke))
            look: dict[str, Any] = {"color": colours.OF_RANGE[band], "alpha": alpha, "snap": False, "clip_on": False}
            axes.plot(*line, linewidth=size, solid_capstyle="round", **look)


def plot_diamonds(axes: Axes, x: Ints, mg_dl: Floats, size: float, targets: Targets = STANDARD) -> None:
    """A diamond for each reading that was taken by hand."""
    inside = ranges(mg_dl, targets)
    fills = np.select(list(inside.values()), [colours.OF_RANGE[band] for band in inside], "")
    axes.scatter(x, mg_dl, size**2, fills.tolist(), marker="D", edgecolors="white", lw=0.5, zorder=4, clip_on=False)


def draw_heading(axes: Axes, title: str, subtitle: str) -> None:
    axes.figure.text(0.03, 0.965, title, va="top", size=PHONE_POINTS + 2, weight="bold", color=colours.INK)
    axes.figure.text(0.03, 0.895, subtitle, va="top", size=PHONE_POINTS - 1.5, color=colours.MUTED)


def png(axes: Axes) -> bytes:
    return _render(axes, format="png", dpi=PHONE_DPI)


def svg(axes: Axes) -> bytes:
    return _render(axes, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))


def _render(axes: Axes, **how: Any) -> bytes:
    figure, file = axes.get_figure(root=True), io.BytesIO()
    assert figure is not None
    figure.savefig(file, **how)
    return file.getvalue()
