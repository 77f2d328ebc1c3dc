"""The case study's protocol on unseen patients, with the result on later days and the served model beside it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from core.arrays import Floats
from core.clock import DAY
from core.errors import InputError
from core.events import Kind
from core.history import History
from models.common.outcomes import day_outcomes
from models.common.predictor import has_only_meter
from models.day.features import STUDY_COLUMNS, MeterLog
from models.day.fitting import boosted_trees, fit_population
from models.day.model import predict
from models.studies.scoring.measures import auc, mean, patient_folds, recall_at_few_false, spaced_by
from models.studies.table import Table

SWEEP = [{"max_depth": depth, "max_iter": trees} for depth in (1, 3, 6) for trees in (50, 200)]
EARLIER_FINGERSTICK_SHARE = 2 / 3


class _Patient:
    """One patient's cases: the fingersticks that another followed within a day."""

    def __init__(self, history: History) -> None:
        fingersticks = history[Kind.FINGERSTICK]
        happened = day_outcomes(fingersticks, fingersticks.time)
        self.time, self.happened = fingersticks.time[~np.isnan(happened)], happened[~np.isnan(happened)]
        self.log = MeterLog.at(history, self.time)
        self.rows = self.log.rows()[:, : len(STUDY_COLUMNS)]
        self.later = np.arange(len(self.time)) >= EARLIER_FINGERSTICK_SHARE * len(self.time)
        # A day is left out between the two, so that no earlier label looks into the later part.
        self.earlier = self.time + DAY < self.time[self.later].min(initial=np.iinfo(np.int64).max)


def study(
    histories: Mapping[str, History],
    *,
    diabetes_types: Mapping[str, int] | None = None,
    sweep: Sequence[Mapping[str, int]] = SWEEP,
) -> list[Table]:
    meters = {name: each for name, each in histories.items() if has_only_meter(each)}
    patients, types = {name: _Patient(history) for name, history in meters.items()}, diabetes_types or {}
    said: defaultdict[str, list[Floats]] = defaultdict(list)
    alerts = []
    for seen, unseen in patient_folds(meters):
        population = fit_population([meters[name] for name in seen], [types.get(name) for name in seen])
        trees = _tuned_trees([patients[name] for name in seen], sweep)
        for name, own in ((name, patients[name]) for name in unseen if len(patients[name].time)):
            served = predict(meters[name], own.time, population, types.get(name))
            said["Case study, unseen patients"].append(np.stack((own.happened, trees.predict_proba(own.rows)[:, 1])))
            said["Share of recent days with a low"].append(np.stack((own.happened, own.log.usual())))
            said["Served, unseen patients"].append(np.stack((own.happened, served.probability)))
            sent = np.flatnonzero(served.raised)[spaced_by(own.time[served.raised], DAY)]
            alerts.append(np.stack((served.probability, own.happened))[:, sent])
    said["Case study, later days of known patients"] = [_on_later_days(list(patients.values()), {})]
    stated, came_true = np.hstack(alerts)
    days = sum(len(np.unique(own.time // DAY)) for own in patients.values())
    return [
        Table(
            "A low within 24 hours",
            ["Model", "Fingersticks", "Rate", "AUC", "Recall at 3% false", "Brier score"],
            [[name, *_figures(*np.hstack(parts))] for name, parts in said.items()],
            "The case study caught 35% at 3% false, on its own patients. 'Later days' are each patient's last third.",
        ),
        Table(
            "24-hour alerts",
            ["Alerts", "Share of days", "Patients alerted", "Stated", "Came true"],
            [[len(stated), len(stated) / days, sum(own.size > 0 for own in alerts), mean(stated), mean(came_true)]],
            "From the served model on unseen patients, at most one in 24 hours.",
        ),
    ]


def _tuned_trees(patients: Sequence[_Patient], sweep: Sequence[Mapping[str, int]]) -> Any:
    """Trees with the settings that did best on these patients' later fingersticks."""
    best = max(sweep, key=lambda settings: auc(*_on_later_days(patients, settings)))
    rows, happened = np.vstack([own.rows for own in patients]), np.hstack([own.happened for own in patients])
    return boosted_trees(**best).fit(rows, happened)


def _on_later_days(patients: Sequence[_Patient], settings: Mapping[str, int]) -> Floats:
    """What happened, and what trees fitted on the earlier fingersticks said."""
    rows, happened = np.vstack([own.rows for own in patients]), np.hstack([own.happened for own in patients])
    earlier, later = np.hstack([own.earlier for own in patients]), np.hstack([own.later for own in patients])
    if len(np.unique(happened[earlier])) < 2 or not later.any():
        raise InputError("the logs are too short to be split into earlier and later days")
    trees = boosted_trees(**settings).fit(rows[earlier], happened[earlier])
    return np.stack((happened[later], trees.predict_proba(rows[later])[:, 1]))


def _figures(happened: Floats, stated: Floats) -> list[float]:
    brier = mean((stated - happened) ** 2)
    return [len(happened), mean(happened), auc(happened, stated), recall_at_few_false(happened, stated), brier]
