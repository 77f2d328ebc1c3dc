"""The alerts that were sent: how many, and how many came true."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from core.analysis.episodes import new_low_onsets
from core.analysis.risk import Risk
from core.arrays import Bools, Floats, Ints
from core.clock import DAY, HOUR, MINUTE, wall
from core.events import Kind
from core.series import Series
from core.units import LOW_MG_DL
from models.common.outcomes import following
from models.studies.scoring.cases import block_cases, came_true
from models.studies.scoring.measures import mean
from models.studies.scoring.nightscout import ar2_warns
from models.studies.scoring.replayed import Replayed
from models.studies.table import Table

MEAL_WITHIN = 2 * HOUR
MEALS_IN_A_LOGGED_DAY = 2

LONGEST_LEAD = HOUR
SHORTEST_LEAD = 5 * MINUTE - 30  # one reading ahead, on a clock that jitters
PLAIN_THRESHOLD_MG_DL = 80
BASELINE_RESTS_FOR = 30 * MINUTE

WARNERS: dict[str, Callable[[Replayed, Series], Ints]] = {
    "Glycast": lambda patient, _: patient.said("alert", "low_soon").time,
    "Under 80 mg/dL": lambda _, glucose: _as_alerts(glucose, glucose.value < PLAIN_THRESHOLD_MG_DL),
    "Nightscout AR2": lambda _, glucose: _as_alerts(glucose, ar2_warns(glucose)),
}


def block_alerts(sensors: Sequence[Replayed]) -> Table:
    rows: list[list[str | int | float | None]] = []
    for risk in Risk:
        rates = [(patient, mean(block_cases(patient, risk).happened)) for patient in sensors]
        if judged := [(patient, rate) for patient, rate in rates if not math.isnan(rate)]:
            sent = np.hstack([_block_alerts(patient, risk, rate) for patient, rate in judged])
            count, days = sent.shape[1], sum(patient.days_worn for patient, _ in judged)
            rows.append([f"block_{risk}", count, count / days, *map(mean, sent)])
    return Table(
        "Alerts before a meal",
        ["Topic", "Alerts", "A day", "Scored", "Stated", "Came true", "Own rate", "Meal within 2 h"],
        rows,
        "Of patients who log meals. An alert is scored if its block was seen and glucose was not yet beyond the limit. "
        "The last column counts only days with at least two logged meals.",
    )


def low_warnings(sensors: Sequence[Replayed]) -> Table:
    days = sum(patient.days_worn for patient in sensors)
    onsets = [new_low_onsets(patient.history.glucose) for patient in sensors]
    rows: list[list[str | int | float | None]] = []
    for name, warner in WARNERS.items():
        sent = [warner(patient, patient.history.glucose) for patient in sensors]
        leads = np.concatenate(list(map(_lead_minutes, sent, onsets)))
        caught = ~np.isnan(leads)
        median = float(np.median(leads[caught])) if caught.any() else math.nan
        false = sum(_false(patient.history.glucose, own) for patient, own in zip(sensors, sent, strict=True))
        rows.append([name, len(leads), mean(caught), median, false / days])
    return Table(
        "Low soon",
        ["Warner", "Lows", "Caught", "Median lead, minutes", "False a day"],
        rows,
        "A low is caught by a warning 5 to 60 minutes before it. A false warning has no low reading within the hour.",
    )


def _block_alerts(patient: Replayed, risk: Risk, own_rate: float) -> Floats:
    """A column per alert, with a row for each mean in the table."""
    history, sent = patient.history, patient.said("alert", f"block_{risk}")
    happened, carbs = came_true(history.glucose, sent.time, risk), history[Kind.CARBS]
    scored = ~np.isnan(happened)
    days, meals = np.unique(wall(carbs.time, history.zone) // DAY, return_counts=True)
    logged = np.isin(wall(sent.time, history.zone) // DAY, days[meals >= MEALS_IN_A_LOGGED_DAY])
    ate = following(carbs, sent.time, MEAL_WITHIN).count() > 0
    stated, usual = np.where(scored, sent.value, np.nan), np.where(scored, own_rate, np.nan)
    return np.stack((scored, stated, happened, usual, np.where(logged, ate, np.nan)))


def _lead_minutes(sent: Ints, onsets: Ints) -> Floats:
    """From the first warning that counts to each onset, or NaN."""
    lead = onsets - np.append(sent, np.inf)[sent.searchsorted(onsets - LONGEST_LEAD)]
    return np.where(lead >= SHORTEST_LEAD, lead / MINUTE, np.nan)


def _false(glucose: Series, sent: Ints) -> int:
    return len(sent) - int((following(glucose, sent, LONGEST_LEAD).lowest() < LOW_MG_DL).sum())


def _as_alerts(glucose: Series, firing: Bools) -> Ints:
    """A baseline speaks when it starts to fire, unless the low has begun or it has just spoken."""
    starts = firing & np.diff(firing, prepend=False) & (glucose.value >= LOW_MG_DL)
    sent: list[int] = []
    for time in glucose.time[starts].tolist():
        if not sent or time >= sent[-1] + BASELINE_RESTS_FOR:
            sent.append(time)
    return np.array(sent, dtype=np.int64)
