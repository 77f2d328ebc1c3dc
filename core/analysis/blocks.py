"""Days cut into blocks, in hindsight.

A meal's block runs from two hours before it to four hours after it, so blocks may overlap and cross midnight.
They are numbered from 1 within the day of their meal. Block 0 is the rest of that day.
"""

import math

import numpy as np
from msgspec import Struct

from core.analysis.mage import mage
from core.analysis.risk import BLOCK_AFTER_MEAL, BLOCK_BEFORE_MEAL
from core.arrays import Bools, Floats, Ints
from core.clock import DAY, HOUR, midnight, wall
from core.events import Kind
from core.history import History
from core.series import Series

BLOCK_LENGTH = BLOCK_BEFORE_MEAL + BLOCK_AFTER_MEAL
MAIN_MEAL_AFTER = 2 * HOUR


class Statistics(Struct, frozen=True):
    """Summary statistics of some readings, in mg/dL. `sd` is the sample standard deviation."""

    readings: int
    mean: float
    sd: float
    highest: float
    lowest: float

    @classmethod
    def of(cls, mg_dl: Floats) -> "Statistics | None":
        if not len(mg_dl):
            return None
        sd = float(mg_dl.std(ddof=1)) if len(mg_dl) > 1 else 0.0
        return cls(len(mg_dl), float(mg_dl.mean()), sd, float(mg_dl.max()), float(mg_dl.min()))


class Block(Struct, frozen=True):
    """`meals` and `boluses` count entries; `grams` and `units` add up those that have an amount."""

    number: int
    meal: int | None  # the instant; None for block 0
    overlapped: bool
    glucose: Statistics | None
    meals: int
    grams: float
    boluses: int
    units: float


class Day(Struct, frozen=True):
    day: int
    glucose: Statistics
    mage: float | None
    blocks: tuple[Block, ...]  # in the order in which they begin


def meal_times(history: History) -> Ints:
    """Entries made at the same instant are one meal, and an entry of 0 g is none."""
    carbs = history[Kind.CARBS]
    eaten = carbs.value != 0
    return Series(carbs.time[eaten], carbs.value[eaten]).every(1).time


def main_meal_times(history: History) -> Ints:
    """The meals that follow a pause, without the second helpings and snacks soon after them."""
    meals = meal_times(history)
    return meals[np.diff(meals, prepend=0) > MAIN_MEAL_AFTER]


def blocks_containing(meals: Ints, instants: Ints) -> tuple[Ints, Ints]:
    """The index of the first meal whose block holds each instant, and how many blocks hold it."""
    first = meals.searchsorted(instants - BLOCK_AFTER_MEAL, side="right")
    return first, meals.searchsorted(instants + BLOCK_BEFORE_MEAL, side="right") - first


def days_in_blocks(history: History) -> list[Day]:
    """Every day that has a reading."""
    meals = meal_times(history)
    days = np.unique(wall(history.glucose.time, history.zone) // DAY)
    return [_summarise_day(history, day, meals) for day in days.tolist()]


def _summarise_day(history: History, day: int, meals: Ints) -> Day:
    start, end = midnight(day, history.zone), midnight(day + 1, history.zone)
    begun: list[tuple[int, Block]] = []
    for number, meal in enumerate(meals[(meals >= start) & (meals < end)].tolist(), start=1):
        within = history.between(meal - BLOCK_BEFORE_MEAL, meal + BLOCK_AFTER_MEAL)
        overlapped = int((abs(meals - meal) < BLOCK_LENGTH).sum()) > 1
        begun.append((meal - BLOCK_BEFORE_MEAL, _summarise_block(within, number, meal, overlapped)))
    today = history.between(start, end)
    rest = History(today.zone, {kind: _outside_meal_blocks(series, meals) for kind, series in today.series.items()})
    if len(rest.glucose):
        begun.append((int(rest.glucose.time[0]), _summarise_block(rest, 0, None, False)))
    glucose, swing = Statistics.of(today.glucose.value), mage(today.glucose.value)
    assert glucose is not None
    blocks = tuple(block for _, block in sorted(begun, key=lambda pair: pair[0]))
    return Day(day, glucose, None if math.isnan(swing) else swing, blocks)


def _outside_meal_blocks(series: Series, meals: Ints) -> Series:
    free: Bools = blocks_containing(meals, series.time)[1] == 0
    return Series(series.time[free], series.value[free])


def _summarise_block(within: History, number: int, meal: int | None, overlapped: bool) -> Block:
    carbs, boluses = within.all_carbs.value, within[Kind.BOLUS].value
    return Block(
        number,
        meal,
        overlapped,
        Statistics.of(within.glucose.value),
        meals=len(carbs),
        grams=float(np.nansum(carbs)),
        boluses=len(boluses),
        units=float(np.nansum(boluses)),
    )
