"""Insulin and carbs a day, from what was logged."""

import numpy as np
from msgspec import Struct

from core.clock import DAY, HOUR, midnight
from core.events import Kind
from core.history import History
from core.series import Series

RATE_KNOWN_FOR = DAY  # an older basal rate says only that the pump's data stopped coming


class DayTotals(Struct, frozen=True):
    """Each is None if no amount was logged, which is not the same as none being taken."""

    grams: float | None  # meals and low treatments
    bolus_units: float | None
    basal_units: float | None  # long-acting insulin, and a pump's basal rate

    @property
    def all_units(self) -> float | None:
        return None if self.bolus_units is None or self.basal_units is None else self.bolus_units + self.basal_units


def day_totals(history: History, day: int) -> DayTotals:
    """`history` should reach a day further back, for the basal rate at midnight."""
    start, end = midnight(day, history.zone), midnight(day + 1, history.zone)
    today = history.between(start, end)
    basal = (_total(today[Kind.LONG_INSULIN]), _pumped(history[Kind.BASAL_RATE], start, end))
    known = [units for units in basal if units is not None]
    return DayTotals(_total(today.all_carbs), _total(today[Kind.BOLUS]), sum(known) if known else None)


def _total(entries: Series) -> float | None:
    return float(np.nansum(entries.value)) or None


def _pumped(rates: Series, start: int, end: int) -> float | None:
    """None unless the rate is known throughout."""
    changes = rates.between(start - RATE_KNOWN_FOR, end)
    edges = np.append(changes.time, end)
    if not len(changes) or edges[0] > start or (np.diff(edges)[edges[1:] > start] > RATE_KNOWN_FOR + HOUR).any():
        return None
    return float(np.diff(edges.clip(start)) @ changes.value / HOUR)
