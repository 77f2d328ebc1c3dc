"""The periods of a record that patterns can be learned from, and warnings about the rest."""

from enum import StrEnum

import numpy as np
from msgspec import Struct

from core.analysis.blocks import meal_times
from core.clock import DAY, HOUR
from core.history import History

LONGEST_GAP_IN_PERIOD = 8 * HOUR  # of readings, not of meals: it is what a FreeStyle sensor remembers between scans
SHORTEST_PERIOD = DAY
EXPECTED_MEALS_A_DAY = 3


class Period(Struct, frozen=True):
    """A stretch of the record without a long gap, from its first reading to its last."""

    start: int
    end: int
    meals: int

    @property
    def days(self) -> float:
        return (self.end - self.start) / DAY


class Flaw(StrEnum):
    NO_READINGS = "no_readings"
    NO_MEALS = "no_meals"
    GAPS = "gaps"  # amount: how many
    SHORT_PERIODS = "short_periods"  # amount: how many were left out
    PERIODS_WITHOUT_MEALS = "periods_without_meals"  # amount: how many were left out
    FEW_MEALS = "few_meals"  # amount: meals a day
    FEW_BLOCKS = "few_blocks"  # amount: how many could be learned from


class QualityWarning(Struct, frozen=True):
    flaw: Flaw
    amount: float = 0


def valid_periods(history: History) -> tuple[list[Period], list[QualityWarning]]:
    """The periods of a day or more that have a meal and no long gap in their readings."""
    time, meals = history.glucose.time, meal_times(history)
    if not len(time):
        return [], [QualityWarning(Flaw.NO_READINGS)]
    if not len(meals):
        return [], [QualityWarning(Flaw.NO_MEALS)]
    unbroken = [
        Period(int(part[0]), int(part[-1]), int(((meals >= part[0]) & (meals <= part[-1])).sum()))
        for part in np.split(time, np.flatnonzero(np.diff(time) > LONGEST_GAP_IN_PERIOD) + 1)
    ]
    long_enough = [period for period in unbroken if period.end - period.start >= SHORTEST_PERIOD]
    valid = [period for period in long_enough if period.meals]
    amounts: dict[Flaw, float] = {
        Flaw.GAPS: len(unbroken) - 1,
        Flaw.SHORT_PERIODS: len(unbroken) - len(long_enough),
        Flaw.PERIODS_WITHOUT_MEALS: len(long_enough) - len(valid),
    }
    if valid:
        meals_a_day = sum(period.meals for period in valid) / sum(period.days for period in valid)
        amounts[Flaw.FEW_MEALS] = meals_a_day if round(meals_a_day, 1) < EXPECTED_MEALS_A_DAY else 0
    return valid, [QualityWarning(flaw, amount) for flaw, amount in amounts.items() if amount]
