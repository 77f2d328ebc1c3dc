"""Insulin and carbohydrate that were taken and have not been absorbed yet.

Both follow Hovorka's chain of two equal compartments. An entry without an amount counts as nothing.
"""

import numpy as np

from core.arrays import Floats, Ints
from core.clock import HOUR, MINUTE
from core.events import Kind
from core.history import History
from core.series import Series

INSULIN_PEAK_SECONDS = 55 * MINUTE
GUT_PEAK_SECONDS = 40 * MINUTE
ABSORBED_WITHIN = 8 * HOUR  # under 0.2% of either is left by then


def insulin_on_board(history: History, moments: Ints) -> Floats:
    """Units of bolus insulin."""
    return unabsorbed(history[Kind.BOLUS], moments, INSULIN_PEAK_SECONDS)


def carbs_on_board(history: History, moments: Ints) -> Floats:
    """Grams, from meals and low treatments."""
    return unabsorbed(history.all_carbs, moments, GUT_PEAK_SECONDS)


def unabsorbed(taken: Series, moments: Ints, peak_seconds: int, if_unknown: float | Floats = 0) -> Floats:
    """What is left at each moment of the amounts taken.

    An entry without an amount counts as `if_unknown`, which may be given for each moment.
    """
    recent = taken.window(moments, ABSORBED_WITHIN)
    peaks = recent.age / peak_seconds
    unknown = if_unknown[recent.row] if isinstance(if_unknown, np.ndarray) else if_unknown
    amounts = np.where(np.isnan(recent.value), unknown, recent.value)
    return recent.total(amounts * (1 + peaks) * np.exp(-peaks))
