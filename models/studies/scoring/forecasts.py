"""The forecast's error beside two baselines, and how often its band held the truth."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.arrays import Floats
from core.clock import DAY, MINUTE
from core.series import FRESH_FOR, Series
from models.forecast import HORIZON_MINUTES
from models.studies.scoring.measures import mean
from models.studies.scoring.nightscout import STEP_MINUTES, ar2
from models.studies.scoring.replayed import FORECAST_PARTS, Replayed
from models.studies.table import Table

ON_TIME_WITHIN = 150  # seconds either side of the horizon


def forecasts(sensors: Sequence[Replayed]) -> Table:
    by_patient = pd.DataFrame(
        [[minutes, *_figures(patient, minutes)] for minutes in HORIZON_MINUTES for patient in sensors],
        columns=["Minutes", "Answered", "RMSE", "Last value", "Nightscout AR2", "In the band"],
    )
    means = by_patient.groupby("Minutes", as_index=False).mean()
    means.insert(len(means.columns) - 1, "RMSE / AR2", means["RMSE"] / means["Nightscout AR2"].replace(0, math.nan))
    return Table.of("Forecast", means, "RMSE in mg/dL. Each figure is the mean over patients, after their first day.")


def _figures(patient: Replayed, minutes: int) -> list[float]:
    glucose = patient.history.glucose
    truth = _reading_after(glucose, minutes * MINUTE)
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


def _reading_after(glucose: Series, seconds: int) -> Floats:
    """What the sensor read that long after each reading. NaN if nothing, on the first day, or just after a gap."""
    time = glucose.time
    found = np.minimum(time.searchsorted(time + seconds - ON_TIME_WITHIN), len(time) - 1)
    on_time = np.abs(time[found] - time - seconds) <= ON_TIME_WITHIN
    warmed_up = (time - time[0] > DAY) & (np.diff(time, prepend=0) <= FRESH_FOR)
    return np.where(on_time & warmed_up, glucose.value[found], np.nan)
