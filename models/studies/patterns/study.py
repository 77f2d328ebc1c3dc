"""Section 5 of Lozano et al. on any records, with the time-ordered result beside it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedKFold

from core.analysis.periods import valid_periods
from core.analysis.risk import Risk
from core.arrays import Floats
from core.errors import InputError
from core.features.hindsight import Rows, hindsight_rows
from core.features.names import Feature
from core.history import History
from models.patterns.paper import LEAST_BLOCKS, FittedTree, Options, Pattern, split_in_time
from models.studies.scoring.measures import auc, mean
from models.studies.table import Table

FOLDS = 5
AUC_COLUMNS = ["AUC, 5-fold", "AUC, shuffled", "AUC, later days"]
AUC_NOTE = (
    "5-fold is the paper's: stratified folds of rows in their order, each scored by a tree that saw the other four, "
    "later ones included. Shuffled puts rows of one block on both sides. Later days scores each fifth of the record "
    "by a tree that saw only what came before it."
)


@dataclass(frozen=True)
class _Result:
    """The figures of one patient's tree for one risk."""

    patient: str
    risk: Risk
    blocks: int
    patterns: list[Pattern]
    importances: dict[Feature, float]
    aucs: tuple[float, float, float]
    later: Floats  # a row for each later row: what a matching pattern claimed (NaN if none did), and the label


def study(histories: Mapping[str, History], *, options: Options = Options()) -> list[Table]:  # noqa: B008 (frozen)
    rows = {name: hindsight_rows(history, valid_periods(history)[0]) for name, history in histories.items()}
    usable = {name: each for name, each in rows.items() if each.blocks >= LEAST_BLOCKS}
    if not usable:
        raise InputError(f"no record has sensor readings around {LEAST_BLOCKS} logged meals, after its first day")
    results = {risk: [_result(name, each, risk, options) for name, each in usable.items()] for risk in Risk}
    left_out = [name for name in rows if name not in usable]
    return [_summary(results, left_out), *map(_by_patient, results.values()), _importances(results)]


def _result(patient: str, rows: Rows, risk: Risk, options: Options) -> _Result:
    whole = FittedTree(rows, risk, options)
    later_auc, later = _in_time_order(rows, risk, options)
    aucs = (_cross_validated(whole, shuffle=False), _cross_validated(whole, shuffle=True), later_auc)
    return _Result(patient, risk, rows.blocks, whole.patterns(rows[:0]), whole.importances, aucs, later)


def _cross_validated(whole: FittedTree, *, shuffle: bool) -> float:
    rows, labels = whole.rows, whole.labels(whole.rows)
    if min(labels.sum(), (~labels).sum()) < FOLDS:
        return math.nan
    folds = StratifiedKFold(FOLDS, shuffle=shuffle, random_state=0 if shuffle else None).split(labels, labels)
    return mean(
        [
            auc(labels[test], FittedTree(rows[train], whole.risk, whole.options).chances(rows[test]))
            for train, test in folds
        ]
    )


def _in_time_order(rows: Rows, risk: Risk, options: Options) -> tuple[float, Floats]:
    aucs, tried = [], [np.empty((0, 2))]
    for fold in range(1, FOLDS):
        earlier, later = split_in_time(rows[: len(rows) * (fold + 1) // FOLDS], fold / (fold + 1))
        if earlier.blocks < LEAST_BLOCKS:
            continue
        fitted = FittedTree(earlier, risk, options)
        chances, labels = fitted.chances(later), fitted.labels(later)
        matched = np.isin(fitted.leaves(later), [pattern.leaf for pattern in fitted.patterns(rows[:0])])
        aucs.append(auc(labels, chances))
        tried.append(np.column_stack((np.where(matched, chances, np.nan), labels)))
    return mean(aucs), np.concatenate(tried)


def _summary(results: dict[Risk, list[_Result]], left_out: list[str]) -> Table:
    rows: list[list[str | int | float | None]] = []
    for risk, patients in results.items():
        claimed, happened = np.concatenate([each.later for each in patients]).T
        rows.append(
            [
                risk.value,
                mean([len(each.patterns) for each in patients]),
                mean([each.patterns[0].sample_share for each in patients if each.patterns]),
                *pd.DataFrame([each.aucs for each in patients]).mean(),
                mean(claimed),
                mean(happened[~np.isnan(claimed)]),
                mean(happened),
            ]
        )
    columns = ["Next block", "Patterns", "Widest coverage", *AUC_COLUMNS, "Patterns claim", "Come true", "Base rate"]
    note = f"Means over patients; the last three columns pool the rows of later days. {AUC_NOTE}"
    if left_out:
        note += f" Left out for too few meals: {', '.join(left_out)}."
    return Table("The paper's trees", columns, rows, note)


def _by_patient(results: list[_Result]) -> Table:
    rows: list[list[str | int | float | None]] = []
    for each in results:
        widest = (each.patterns[0].sample_share, each.patterns[0].impurity) if each.patterns else (None, None)
        rows.append([each.patient, each.blocks, len(each.patterns), *widest, *each.aucs])
    columns = ["Patient", "Blocks", "Patterns", "Widest coverage", "Its impurity", *AUC_COLUMNS]
    return Table(f"Patterns before a {results[0].risk.replace('_', ' ')}", columns, rows)


def _importances(results: dict[Risk, list[_Result]]) -> Table:
    means = {risk.value: pd.DataFrame([each.importances for each in results[risk]]).mean() for risk in Risk}
    return Table.of(
        "Gini importance", pd.DataFrame(means).rename(index=str).reset_index(names="Feature"), "Means over patients."
    )
