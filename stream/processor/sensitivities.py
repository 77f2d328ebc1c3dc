"""What each sensitivity of `low_soon` would have done on a stretch of a patient's readings."""

from dataclasses import dataclass

import numpy as np

from core.analysis.episodes import new_low_onsets
from core.arrays import Bools, Ints
from core.clock import MINUTE
from core.history import History
from core.preferences import Preferences, Sensitivity
from core.units import LOW_MG_DL
from models import low_soon
from models.bundle import Models
from models.common.low_warnings import lead_minutes, low_within
from models.common.predictor import Query
from stream.processor.limits import LOW_SOON_ODDS, LOWS_RECUR_WITHIN, low_limit


@dataclass(frozen=True)
class Trial:
    """Of the warnings that would have sounded."""

    warnings: int
    at_night: int
    false: int
    lows: int
    caught: int
    median_lead_minutes: float | None


def try_sensitivities(
    history: History, models: Models, preferences: Preferences, start: int
) -> dict[Sensitivity, Trial]:
    """On the readings from `start` on, of which there must be some. Snoozes, modes and treatments are left out."""
    glucose = history.glucose
    moments, values = glucose.time[glucose.time >= start], glucose.value[glucose.time >= start]
    prediction = models.predict(low_soon.PREDICTOR, Query(history, moments, preferences.diabetes_type))
    is_night = np.array([preferences.is_night(moment) for moment in moments.tolist()])
    is_low = np.array(
        [
            preferences.unit.is_under(mg_dl, max(LOW_MG_DL, low_limit(preferences, (), moment)))
            for moment, mg_dl in zip(moments.tolist(), values.tolist(), strict=True)
        ]
    )
    lets_sleep = is_night & ~(glucose.window(moments, LOWS_RECUR_WITHIN).lowest() < LOW_MG_DL)
    onsets = new_low_onsets(glucose)
    onsets, trials = onsets[onsets >= start], {}
    for sensitivity, (by_day, at_night) in LOW_SOON_ODDS.items():
        firing = np.where(lets_sleep, prediction.firing_at(at_night), prediction.firing_at(by_day))
        rows = _spaced_rows(moments, firing & ~is_low)
        leads = lead_minutes(moments[rows], onsets)
        leads = leads[~np.isnan(leads)]
        trials[sensitivity] = Trial(
            warnings=len(rows),
            at_night=int(is_night[rows].sum()),
            false=int((~low_within(glucose, moments[rows])).sum()),
            lows=len(onsets),
            caught=len(leads),
            median_lead_minutes=float(np.median(leads)) if len(leads) else None,
        )
    return trials


def _spaced_rows(moments: Ints, firing: Bools) -> Ints:
    rows: list[int] = []
    for row in np.flatnonzero(firing).tolist():
        if not rows or moments[row] - moments[rows[-1]] >= low_soon.REPEAT_MINUTES * MINUTE:
            rows.append(row)
    return np.array(rows, dtype=np.int64)
