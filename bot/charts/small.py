"""The report's small charts: a day, and a meal. They are written as SVG, which is quicker than Matplotlib."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bot.charts import colours
from bot.wording.localizer import Localizer
from core.analysis.meals import CURVE_SECONDS, MealResponse
from core.analysis.targets import Range, Targets, ranges
from core.arrays import Floats, Ints
from core.clock import HOUR, MINUTE, at_minute, midnight
from core.events import Kind
from core.history import History
from core.series import LONGEST_BRIDGED_GAP, Series

SMALL_FLOOR_MG_DL = 20
DAY_TOP_MG_DL = 400
SHORTEST_EXERCISE_MINUTES = 30  # a bar that can be seen, also for an entry without a length


class _Frame(NamedTuple):
    """A plot's place in its picture, and the times and glucose that it spans."""

    left: float
    width: float
    height: float
    start: float
    end: float
    top_mg_dl: float

    def x(self, time: float) -> float:
        return round(self.left + self.width * (min(time, self.end) - self.start) / (self.end - self.start), 1)

    def y(self, mg_dl: float) -> float:
        return round(
            self.height * min(max((self.top_mg_dl - mg_dl) / (self.top_mg_dl - SMALL_FLOOR_MG_DL), 0.01), 1), 1
        )

    def path(self, time: Ints, mg_dl: Floats) -> str:
        points = zip(time.tolist(), mg_dl.tolist(), strict=True)
        return "M" + " ".join(f"{self.x(at):g} {self.y(level):g}" for at, level in points)

    def background(self, targets: Targets, rules: Iterable[int]) -> list[str]:
        high, low = self.y(targets.high_mg_dl), self.y(targets.low_mg_dl)
        return [
            _shape(f"M{self.left} 0h{self.width}v{self.height}h-{self.width}z", colours.WASH),
            _shape(f"M{self.left} {high}h{self.width}V{low}h-{self.width}z", colours.TARGET_BAND),
            _line("".join(f"M{self.x(time)} 0v{self.height}" for time in rules), "white", 0.8),
        ]


def day_trace_svg(history: History, day: int, targets: Targets, by_hand: Series) -> bytes:
    """Midnight to midnight, on one scale for all days, with rules at 06:00, 12:00 and 18:00."""
    start, end = midnight(day, history.zone), midnight(day + 1, history.zone)
    today, frame = history.between(start, end), _Frame(0, 100, 66, start, end, DAY_TOP_MG_DL)
    shapes = frame.background(targets, (at_minute(day, hour * 60, history.zone) for hour in (6, 12, 18)))
    glucose = today.glucose.every(4 * MINUTE)
    breaks = np.flatnonzero(np.diff(glucose.time) > LONGEST_BRIDGED_GAP) + 1
    if len(glucose):
        runs = zip(np.split(glucose.time, breaks), np.split(glucose.value, breaks), strict=True)
        shapes.append(_line("".join(frame.path(*run) + "h.2" for run in runs), colours.INK, 0.8))
    for readings, width, bands in (
        (glucose, 2.2, (Range.LOW, Range.VERY_LOW)),
        (by_hand.between(start, end), 4.5, Range),
    ):
        inside = ranges(readings.value, targets)
        for band in bands:
            points = zip(readings.time[inside[band]].tolist(), readings.value[inside[band]].tolist(), strict=True)
            dots = "".join(f"M{frame.x(time)} {frame.y(mg_dl)}h.2" for time, mg_dl in points)
            shapes.append(_line(dots, colours.OF_RANGE[band], width))
    exercise = today[Kind.EXERCISE]
    spans = zip(exercise.time.tolist(), exercise_ends(exercise).tolist(), strict=True)
    meals = today[Kind.CARBS].time[today[Kind.CARBS].value != 0]
    shapes += [
        _line("".join(f"M{frame.x(time)} 1v3" for time in meals.tolist()), colours.CARBS, 1),
        _line("".join(f"M{frame.x(first)} 8H{frame.x(last)}" for first, last in spans), colours.EXERCISE, 2.5),
        _shape("".join(f"M{frame.x(at)} 61l3 5h-6z" for at in today[Kind.LOW_TREATMENT].time.tolist()), colours.CARBS),
    ]
    return _svg(frame.width, frame.height, shapes)


def meal_svg(localizer: Localizer, meal: MealResponse, targets: Targets, top_mg_dl: float) -> bytes:
    """The median and the middle half of the days, from an hour before the meal to 4 hours after."""
    frame = _Frame(20, 172, 95, CURVE_SECONDS[0], CURVE_SECONDS[-1], top_mg_dl)
    seen = ~np.isnan(meal.quartiles[1])
    time, (lower, middle, upper) = CURVE_SECONDS[seen], meal.quartiles[:, seen]
    band = frame.path(np.append(time, time[::-1]), np.append(upper, lower[::-1]))
    shapes = [
        *frame.background(targets, range(HOUR, 4 * HOUR, HOUR)),
        _line(f"M{frame.x(0)} 0v{frame.height}", colours.CARBS, 0.7),
        f'<path d="{band}z" fill="{colours.BLUE}" fill-opacity="0.25"/>',
        _line(frame.path(time, middle), colours.BLUE, 1.6),
        *(_text(frame.x(hours * HOUR), 105, f"{hours} h" if hours else "0", "middle") for hours in range(5)),
    ]
    for level in (targets.low_mg_dl, targets.high_mg_dl, targets.limit_mg_dl(Range.VERY_HIGH)):
        shapes.append(_text(18, frame.y(level) + 2.5, localizer.level(level), "end"))
    return _svg(200, 108, shapes)


def exercise_ends(exercise: Series) -> Floats:
    return np.asarray(exercise.time + np.fmax(exercise.value, SHORTEST_EXERCISE_MINUTES) * MINUTE)


def _shape(path: str, colour: str) -> str:
    return f'<path d="{path}" fill="{colour}"/>' if path else ""


def _line(path: str, colour: str, width: float) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>' if path else ""


def _text(x: float, y: float, text: str, anchor: str) -> str:
    look = f'font-family="DejaVu Sans Condensed, Arial, sans-serif" font-size="8" fill="{colours.MUTED}"'
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {look}>{text}</text>'


def _svg(width: float, height: float, shapes: list[str]) -> bytes:
    size = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    drawn = f'<g stroke-linecap="round" stroke-linejoin="round">{"".join(shapes)}</g>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{drawn}</svg>'.encode()
