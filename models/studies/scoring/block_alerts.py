"""Alerts before a meal: how many were sent, and how many came true."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.analysis.risk import Risk
from core.clock import DAY, HOUR, wall
from core.events import Kind
from models.common.outcomes import following
from models.studies.scoring.cases import block_cases, came_true
from models.studies.scoring.measures import days_worn, mean
from models.studies.scoring.replayed import Replayed
from models.studies.table import Table

MEAL_WITHIN = 2 * HOUR
MEALS_IN_A_LOGGED_DAY = 2
MEAN_COLUMNS = ["Scored", "Stated", "Came true", "Own rate", "Meal within 2 h"]


def block_alerts(sensors: Sequence[Replayed]) -> Table:
    rows: list[list[str | int | float | None]] = []
    for risk in Risk:
        rates = [(patient, mean(block_cases(patient, risk).happened)) for patient in sensors]
        if judged := [(patient, rate) for patient, rate in rates if not math.isnan(rate)]:
            sent = pd.concat(_sent_alerts(patient, risk, rate) for patient, rate in judged)
            days = sum(days_worn(patient.history.glucose) for patient, _ in judged)
            rows.append([f"block_{risk}", len(sent), len(sent) / days, *sent.mean()])
    return Table(
        "Alerts before a meal",
        ["Topic", "Alerts", "A day", *MEAN_COLUMNS],
        rows,
        "Of patients who log meals, with opt-in alerts counted in. An alert is scored if its block was seen "
        "and glucose was not yet beyond the limit. The last column counts only days with at least two logged meals.",
    )


def _sent_alerts(patient: Replayed, risk: Risk, own_rate: float) -> pd.DataFrame:
    """A row per alert, with NaN in each column whose mean it should not count in."""
    history, sent = patient.history, patient.offered(f"block_{risk}")
    happened, carbs = came_true(history.glucose, sent.time, risk), history[Kind.CARBS]
    scored = ~np.isnan(happened)
    days, meals = np.unique(wall(carbs.time, history.zone) // DAY, return_counts=True)
    logged = np.isin(wall(sent.time, history.zone) // DAY, days[meals >= MEALS_IN_A_LOGGED_DAY])
    ate = following(carbs, sent.time, MEAL_WITHIN).count() > 0
    stated, usual = np.where(scored, sent.value, np.nan), np.where(scored, own_rate, np.nan)
    cells = np.column_stack((scored, stated, happened, usual, np.where(logged, ate, np.nan)))
    return pd.DataFrame(cells, columns=MEAN_COLUMNS)
