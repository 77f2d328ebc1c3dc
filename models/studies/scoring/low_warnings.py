"""Warnings of a low: how many lows they caught, how early, and how many were false."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from core.analysis.episodes import new_low_onsets
from core.arrays import Bools, Ints
from core.clock import MINUTE
from core.series import Series
from models.common.low_warnings import lead_minutes, low_within
from models.low_soon.model import REPEAT_MINUTES, was_low_lately
from models.studies.scoring.measures import days_worn, spaced_by
from models.studies.scoring.nightscout import ar2_warns
from models.studies.scoring.replayed import Replayed
from models.studies.table import Table

PLAIN_THRESHOLD_MG_DL = 80
WARNING_COLUMNS = ["Warner", "Lows", "Caught", "Median lead, minutes", "False a day"]


def low_warnings(sensors: Sequence[Replayed]) -> Table:
    records = [patient.history.glucose for patient in sensors]
    sent = {
        "Glycast": [patient.said("alert", "low_soon").time for patient in sensors],
        "Under 80 mg/dL": [warning_times(glucose, glucose.value < PLAIN_THRESHOLD_MG_DL) for glucose in records],
        "Nightscout AR2": [warning_times(glucose, ar2_warns(glucose)) for glucose in records],
    }
    return Table.of(
        "Low soon",
        score_warnings(records, sent),
        "A low is caught by a warning 5 to 60 minutes before it. A false warning has no low reading within the hour. "
        f"Like Glycast, each baseline rests for {REPEAT_MINUTES} minutes after a warning, and is quiet after a low.",
    )


def warning_times(glucose: Series, firing: Bools) -> Ints:
    """When a warner that fires at those readings would send, if it rested as Glycast does."""
    candidates = glucose.time[firing]
    candidates = candidates[~was_low_lately(glucose, candidates)]
    return candidates[spaced_by(candidates, REPEAT_MINUTES * MINUTE)]


def score_warnings(records: Sequence[Series], sent: Mapping[str, Sequence[Ints]]) -> pd.DataFrame:
    """A row for each warner. `sent` has that warner's times for each of the glucose records."""
    onsets, days = [new_low_onsets(glucose) for glucose in records], sum(map(days_worn, records))
    rows = []
    for warner, times in sent.items():
        leads = pd.Series(np.concatenate(list(map(lead_minutes, times, onsets))))
        false = sum(int((~low_within(glucose, own)).sum()) for glucose, own in zip(records, times, strict=True))
        rows.append([warner, len(leads), leads.notna().mean(), leads.dropna().median(), false / days])
    return pd.DataFrame(rows, columns=WARNING_COLUMNS)
