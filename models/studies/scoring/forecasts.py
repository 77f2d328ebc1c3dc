"""The forecast's error beside two baselines, and how often its band held the truth."""

import math
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.clock import DAY, MINUTE
from core.series import FRESH_FOR, Series
from models.studies.scoring.measures import mean
from models.studies.scoring.nightscout import STEP_MINUTES, ar2
from models.studies.scoring.replayed import FORECAST_PARTS, Replayed
from models.studies.table import Table

HORIZON_MINUTES = (15, 30, 60, 120)
ON_TIME_WITHIN = 150  # seconds either side of the horizon


def forecasts(sensors: Sequence[Replayed]) -> Table:
    rows: list[list[str | int | float | None]] = []
    for minutes in HORIZON_MINUTES:
        by_patient = np.array([_figures(patient, minutes) for patient in sensors])
        answered, error, last_value, nightscout, covered = map(mean, by_patient.T)
        ratio = error / nightscout if nightscout else math.nan
        rows.append([minutes, answered, error, last_value, nightscout, ratio, covered])
    return Table(
        "Forecast",
        ["Minutes", "Answered", "RMSE", "Last value", "Nightscout AR2", "RMSE / AR2", "In the band"],
        rows,
        "RMSE in mg/dL. Each figure is the mean over patients, after their first day.",
    )


def _figures(patient: Replayed, minutes: int) -> list[float]:
    glucose = patient.history.glucose
    truth = _later(glucose, minutes * MINUTE)
    stated, lower, upper = (
        patient.said("forecast", part, str(minutes)).held(glucose.time, 0) for part in FORECAST_PARTS
    )
    asked = ~np.isnan(truth)
    answered = asked & ~np.isnan(stated)
    guesses = (stated, glucose.value, ar2(glucose, minutes // STEP_MINUTES)[-1])
    return [
        mean(answered[asked]),
        *(math.sqrt(mean((guess - truth)[answered] ** 2)) for guess in guesses),
        mean(((lower <= truth) & (truth <= upper))[answered & ~np.isnan(lower + upper)]),
    ]


def _later(glucose: Series, seconds: int) -> Floats:
    """What the sensor read that long after each reading. NaN if nothing, on the first day, or just after a gap."""
    time = glucose.time
    found = np.minimum(time.searchsorted(time + seconds - ON_TIME_WITHIN), len(time) - 1)
    on_time = np.abs(time[found] - time - seconds) <= ON_TIME_WITHIN
    warmed_up = (time - time[0] > DAY) & (np.diff(time, prepend=0) <= FRESH_FOR)
    return np.where(on_time & warmed_up, glucose.value[found], np.nan)
