"""The protocol of Georga et al. with the result on later days beside it, and the served forecast on unseen patients."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestRegressor
from sklearn.model_selection import KFold

from core.arrays import Bools, Floats, Ints
from core.clock import DAY
from core.errors import InputError
from core.history import History
from models.forecast.examples import HORIZON_MINUTES, HORIZON_SECONDS, examples
from models.forecast.fitting import fit_personal, fit_population
from models.forecast.model import predict
from models.studies.forecast.paper import PAPER_COLUMNS_OF_CASE, ZONES, case_of, clarke_zones, inputs
from models.studies.scoring.measures import PATIENT_FOLDS, mean, patient_folds
from models.studies.table import Table

EARLIER_SHARE = 0.7
FEWEST_STUDY_ROWS = 100
GROUP_OF_CASE = {3: "A", 2: "B", 1: "C"}
MEASURES = ("RMSE", "r", "A", "B", "C-E")


def study(histories: Mapping[str, History], *, trees: int = 15, folds: int = 10, days: int = 14) -> list[Table]:
    """The paper's forests get each patient's first `days`, which is about what its patients had."""
    sensors = {
        name: history for name, history in histories.items() if len(examples(history.glucose)[0]) >= FEWEST_STUDY_ROWS
    }
    scores = pd.DataFrame(
        [
            [GROUP_OF_CASE[case_of(history)], case, minutes, *figures]
            for history in sensors.values()
            for case, minutes, figures in _protocol(history, trees, folds, days)
        ],
        columns=["Group", "Case", "Minutes", *MEASURES, *(f"{measure}, later" for measure in MEASURES)],
    )
    if scores.empty:
        raise InputError(
            f"the forecast study needs a patient with {FEWEST_STUDY_ROWS} sensor readings and what followed"
        )
    groups = scores.groupby(["Group", "Case", "Minutes"])
    paper = Table.of(
        "Random forests per patient (the paper's Tables II and III)",
        groups.size().to_frame("Patients").join(groups.mean()).reset_index(),
        f"Means over patients, with {trees} trees. The paper's {folds} folds are shuffled; 'later' trains on the first "
        "70% and tests on the rest. RMSE is in mg/dL, and A to E are shares of the Clarke grid. Group A records "
        "activity, B only meals or insulin, and C neither.",
    )
    return [paper, _on_unseen_patients(sensors)] if len(sensors) >= PATIENT_FOLDS else [paper]


def _protocol(history: History, trees: int, folds: int, days: int) -> Iterator[tuple[int, int, list[float]]]:
    start = int(history.glucose.time[0])
    moments, outcomes = examples(history.glucose.between(start, start + days * DAY))
    if len(moments) < max(FEWEST_STUDY_ROWS, folds):
        return
    cut = _cut(moments)
    splits = [
        *KFold(folds, shuffle=True, random_state=0).split(moments),
        (moments + HORIZON_SECONDS[-1] <= cut, moments > cut),
    ]
    if not splits[-1][0].any():
        return
    forest = RandomForestRegressor(trees, max_features=1 / 3, min_samples_leaf=5, random_state=0)
    for minutes, horizon, measured in zip(HORIZON_MINUTES, HORIZON_SECONDS, outcomes.T, strict=True):
        every_input = inputs(history, moments, horizon)
        for case in range(1, case_of(history) + 1):
            rows = every_input[:, : PAPER_COLUMNS_OF_CASE[case]]
            *shuffled, later = (
                _measures(measured[test], forest.fit(rows[training], measured[training]).predict(rows[test]))
                for training, test in splits
            )
            yield case, minutes, [*pd.DataFrame(shuffled).mean(), *later]


def _on_unseen_patients(sensors: Mapping[str, History]) -> Table:
    title, columns = (
        "The served forecast on unseen patients' later days",
        ["Model", "Minutes", *MEASURES, "In the band"],
    )
    scores = []
    for seen, unseen in patient_folds(sensors):
        try:
            population = fit_population([sensors[name] for name in seen])
        except InputError as error:
            return Table(title, columns, [], f"Not measured: {error}.")
        for history in (sensors[name] for name in unseen):
            moments, outcomes = examples(history.glucose)
            cut = _cut(moments)
            personal, measured = fit_personal(history.between(0, cut), population, None), outcomes[moments > cut]
            for model, own in (("Population", None), ("Blended", personal)):
                said = predict(history, moments[moments > cut], population, own)
                held: Bools = (said.lower <= measured) & (measured <= said.upper)
                for column, minutes in enumerate(HORIZON_MINUTES):
                    figures = _measures(measured[:, column], said.mg_dl[:, column])
                    scores.append([model, minutes, *figures, mean(held[:, column])])
    note = "Means over patients. The personal part is fitted once, on the first 70% of the record."
    means = pd.DataFrame(scores, columns=columns).groupby(["Model", "Minutes"], sort=False, as_index=False).mean()
    return Table.of(title, means, note)


def _cut(moments: Ints) -> int:
    return int(moments[int(EARLIER_SHARE * len(moments))])


def _measures(measured: Floats, predicted: Floats) -> list[float]:
    zones = clarke_zones(measured, predicted)
    r = float(np.corrcoef(measured, predicted)[0, 1]) if np.ptp(measured) and np.ptp(predicted) else math.nan
    a, b = (mean(zones == ZONES.index(zone)) for zone in "AB")
    return [math.sqrt(mean((predicted - measured) ** 2)), r, a, b, mean(zones >= ZONES.index("C"))]
