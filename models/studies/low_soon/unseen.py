"""The served warning beside each of its parts alone, on patients that no model saw."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.arrays import Bools
from core.clock import DAY, HOUR, MINUTE
from core.errors import InputError
from core.history import History
from core.series import Series
from core.units import LOW_MG_DL
from models import forecast
from models.common.low_warnings import LEAST_LEAD, low_within
from models.low_soon.fitting import fit_population
from models.low_soon.model import REPEAT_MINUTES, by_trees, predict
from models.low_soon.terms import read_terms
from models.studies.scoring.measures import patient_folds
from models.studies.table import Table

TITLE = "Warnings on unseen patients"
COLUMNS = ["Warner", "Lows", "Caught", "Median lead, minutes", "False a day"]


class Tally(NamedTuple):
    lows: int
    lead_minutes: list[float]  # of each low that was caught
    false: int


def on_unseen_patients(sensors: Mapping[str, History]) -> list[Table]:
    tallies: defaultdict[str, list[Tally]] = defaultdict(list)
    for seen, unseen in patient_folds(sensors):
        training = [sensors[name] for name in seen]
        try:
            forecaster = forecast.fit_population(training)
            population = fit_population(training, forecaster)
        except InputError as error:
            return [Table(TITLE, COLUMNS, [], f"Not measured: {error}.")]
        for history in (sensors[name] for name in unseen):
            moments, rule = history.glucose.time, population.rule
            expected = forecast.predict(history, moments, forecaster, None)
            for warner, firing in {
                "General rule": rule.holds(read_terms(history, moments, rule.terms())),
                "Band under 70 in 15 minutes": expected.lower[:, 0] < LOW_MG_DL,
                "Trees on the forecast": by_trees(history, moments, expected, population.trees)[0],
                "Rule and trees, as served": predict(history, moments, expected, population, None).firing,
            }.items():
                tallies[warner].append(tally(history.glucose, firing))
    days = sum(len(history.glucose.every(15 * MINUTE)) for history in sensors.values()) * 15 * MINUTE / DAY
    rows: list[list[str | int | float | None]] = []
    for warner, each in tallies.items():
        lows, leads = sum(own.lows for own in each), [lead for own in each for lead in own.lead_minutes]
        median = float(np.median(leads)) if leads else math.nan
        rows.append([warner, lows, len(leads) / max(lows, 1), median, sum(own.false for own in each) / days])
    return [Table(TITLE, COLUMNS, rows, "Population models only. Caught and false are as in the scores of a replay.")]


def tally(glucose: Series, firing: Bools) -> Tally:
    """How warnings at the readings where `firing` holds would have done, with a rest of REPEAT_MINUTES after each."""
    times: list[int] = []
    for time in glucose.time[firing & (glucose.value >= LOW_MG_DL)].tolist():
        if not times or time - times[-1] >= REPEAT_MINUTES * MINUTE:
            times.append(time)
    sent, onsets = np.array(times, dtype=np.int64)(glucose)
    leads = onsets - np.append(sent, np.inf)[sent.searchsorted(onsets - HOUR)]
    return Tally(
        len(onsets), (leads[leads >= LEAST_LEAD] / MINUTE).tolist(), int((~low_within(glucose, sent, HOUR)).sum())
    )
