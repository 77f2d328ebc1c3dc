"""The outcomes that follow a moment. Models are trained and scored on these same definitions."""

import numpy as np

from core.analysis.episodes import new_low_onsets
from core.analysis.risk import LEAST_OBSERVED_SHARE, QUARTER
from core.arrays import Bools, Floats, Ints
from core.clock import DAY, HOUR
from core.series import FRESH_FOR, Series, Window
from core.units import HIGH_MG_DL, LOW_MG_DL

NIGHT = 7 * HOUR
NIGHT_OUTCOMES = ("low", "high", "off_target")
HIGH_NIGHT_SHARE = 0.3
ON_TARGET_SHARE = 0.8

METER_LOW_MG_DL = 72  # 4.0 mmol/L


def following(series: Series, moments: Ints, span: int) -> Window:
    """The events after each moment, up to and including `span` seconds later."""
    return series.window(moments + span, span)


def share(window: Window, marked: Bools) -> Floats:
    """The share of each moment's events that are marked, or 0 if it has none."""
    return window.total(marked.astype(np.float64)) / np.maximum(window.count(), 1)


def is_observed(window: Window, span: int) -> Bools:
    """Whether enough of the quarter hours in each moment's span hold a reading to say what happened in it."""
    held = np.zeros((window.moments, span // QUARTER), dtype=bool)
    held[window.row, window.age // QUARTER] = True
    return np.asarray(held.sum(axis=1) >= LEAST_OBSERVED_SHARE * held.shape[1])


def night_outcomes(glucose: Series, moments: Ints) -> Floats:
    """1 or 0 in a column for each of NIGHT_OUTCOMES. NaN if the night was not seen, or began in a low or a gap."""
    night, onsets = following(glucose, moments, NIGHT), new_low_onsets(glucose)
    low = onsets.searchsorted(moments + NIGHT, side="right") > onsets.searchsorted(moments, side="right")
    high = share(night, night.value > HIGH_MG_DL) > HIGH_NIGHT_SHARE
    on_target = share(night, (night.value >= LOW_MG_DL) & (night.value <= HIGH_MG_DL)) > ON_TARGET_SHARE
    known = is_observed(night, NIGHT) & (glucose.held(moments, FRESH_FOR) >= LOW_MG_DL)
    return np.where(known[:, None], np.column_stack((low, high, low | ~on_target)), np.nan)


def day_outcomes(fingersticks: Series, moments: Ints) -> Floats:
    """1 if a fingerstick of the next 24 hours was low, 0 if none was, NaN if none was taken."""
    lowest = following(fingersticks, moments, DAY).lowest()
    return np.where(np.isnan(lowest), np.nan, lowest < METER_LOW_MG_DL)
