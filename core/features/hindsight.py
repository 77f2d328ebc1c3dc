"""The paper's table: a row for each reading and each block that it lies in, labelled by the next meal's block."""

from dataclasses import dataclass

import numpy as np

from core.analysis.blocks import BLOCK_LENGTH, blocks_containing, meal_times
from core.analysis.periods import Period
from core.analysis.risk import BLOCK_AFTER_MEAL, QUARTER, Risk
from core.arrays import Bools, Floats, Ints
from core.features.columns import MEAL_REMEMBERED_FOR, BlockPosition, Columns, meal_numbers_in_day
from core.features.names import PAPER_FEATURES, Feature
from core.history import History

REQUIRED = (Feature.MINUTES_SINCE_MEAL, Feature.BLOCK_MEAN, Feature.DAY_MEAN)


@dataclass(frozen=True)
class Rows:
    """The rows of the table, in time order."""

    time: Ints
    next_meal: Ints  # the instant of the meal whose block gives the labels
    values: Floats  # a column for each of PAPER_FEATURES
    labels: Bools  # a column for each Risk

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, chosen: Bools | Ints | slice) -> "Rows":
        return Rows(self.time[chosen], self.next_meal[chosen], self.values[chosen], self.labels[chosen])

    @property
    def blocks(self) -> int:
        """The number of blocks, which is the effective sample size: all rows before one block share its labels."""
        return len(np.unique(self.next_meal))


def hindsight_rows(history: History, periods: list[Period]) -> Rows:
    """A row that lacks a previous meal, block or day, or a next block, is left out. Other gaps stay NaN."""
    parts = [_rows(history.between(period.start, period.end + 1)) for period in periods]
    return Rows(
        np.concatenate([np.empty(0, np.int64), *(part.time for part in parts)]),
        np.concatenate([np.empty(0, np.int64), *(part.next_meal for part in parts)]),
        np.concatenate([np.empty((0, len(PAPER_FEATURES))), *(part.values for part in parts)]),
        np.concatenate([np.empty((0, len(Risk)), bool), *(part.labels for part in parts)]),
    )


def _rows(period: History) -> Rows:
    meals, readings = meal_times(period), period.glucose.every(QUARTER).time
    first, blocks = blocks_containing(meals, readings)
    copies = np.maximum(blocks, 1)  # a reading in several blocks is unfolded into a row for each
    time, blocks = readings.repeat(copies), blocks.repeat(copies)
    meal = np.arange(len(time)) + (first + copies - copies.cumsum()).repeat(copies)  # in block 0, the coming meal
    inside = blocks > 0

    padded = np.append(meals, (0, 0))  # so that there is an instant 0 before the first meal and after the last
    number = np.append(meal_numbers_in_day(meals, period), 0)[meal] * inside
    columns = Columns(period, time, BlockPosition(number, blocks > 1, padded[meal - 1]))
    next_meal = padded[meal + inside]
    ahead = period.glucose.window(next_meal + BLOCK_AFTER_MEAL - 1, BLOCK_LENGTH)
    labels = np.column_stack([ahead.total(risk.beyond(ahead.value).astype(float)) > 0 for risk in Risk])
    usable = (ahead.count() > 0) & (next_meal - time <= MEAL_REMEMBERED_FOR)
    usable &= ~np.isnan(columns.matrix(REQUIRED)).any(axis=1)
    return Rows(time, next_meal, columns.matrix(PAPER_FEATURES), labels)[usable]
