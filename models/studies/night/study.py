"""The protocol of Güemes et al. with the result on later nights beside it, and the served model on unseen patients."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import make_pipeline
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, train_test_split
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from core.arrays import Bools, Floats, Ints
from core.errors import InputError
from core.history import History
from models.common.outcomes import NIGHT_OUTCOMES
from models.studies.night.paper import observations
from models.studies.night.unseen import on_unseen_patients
from models.studies.scoring.measures import PATIENT_FOLDS, auc, mean
from models.studies.table import Table

WINDOW_HOURS = (1, 3, 5, 8, 12, 18)
HELD_OUT = 0.25
SCORES = ("Combined", "AUC", "Sensitivity", "Specificity")
SMOTE_NEIGHBOURS = 5
FEWEST_NIGHTS_PER_CLASS = 16  # nights; with fewer, a training fold may have no neighbours to draw between

# For each family, a setting that the paper's Table IV found best.
CLASSIFIERS: dict[str, Any] = {
    "RFC": RandomForestClassifier(50, min_samples_leaf=10, random_state=0),
    "ANN": MLPClassifier((10, 10), activation="logistic", alpha=0.1, random_state=0),
    "SVM": SVC(gamma=0.01),
    "LLR": LogisticRegression(solver="newton-cg"),
    "ETC": ExtraTreesClassifier(50, min_samples_leaf=50, random_state=0),
}


def study(
    histories: Mapping[str, History], *, window_hours: Sequence[int] = WINDOW_HOURS, folds: int = 10
) -> list[Table]:
    sensors = {name: history for name, history in histories.items() if len(history.glucose)}
    if not sensors:
        raise InputError("the bedtime study needs sensor readings")
    results: list[list[Any]] = []
    for hours in window_hours:
        patients = [observations(history, hours) for history in sensors.values()]
        rows, labels = map(np.concatenate, zip(*patients, strict=True))
        later = np.concatenate([np.arange(len(own)) >= (1 - HELD_OUT) * len(own) for own, _ in patients])
        for outcome, happened in zip(NIGHT_OUTCOMES, labels.T, strict=True):
            if min(happened.sum(), (~happened).sum()) >= FEWEST_NIGHTS_PER_CLASS:
                results += [
                    [outcome, hours, name, *figures]
                    for name, figures in _compare_classifiers(rows, happened, later, folds)
                ]
    results.sort(key=lambda result: (NIGHT_OUTCOMES.index(result[0]), result[1]))
    scores = pd.DataFrame(
        results, columns=["Night", "Hours", "Classifier", *SCORES, *(f"{each}, later" for each in SCORES)]
    )
    served = on_unseen_patients(sensors) if len(sensors) >= PATIENT_FOLDS else []
    return [_best(scores), _by_family(scores), *served]


def _compare_classifiers(rows: Floats, happened: Bools, later: Bools, folds: int) -> Iterator[tuple[str, Floats]]:
    """Each family's `_scores` on a random quarter of the nights, then on each patient's last quarter."""
    kept, held_out = train_test_split(np.arange(len(rows)), test_size=HELD_OUT, stratify=happened, random_state=0)
    splits = list(StratifiedKFold(folds, shuffle=True, random_state=0).split(kept, happened[kept]))
    for name, classifier in CLASSIFIERS.items():
        shuffled = [_scores(classifier, rows, happened, kept[training], held_out) for training, _ in splits]
        in_order = _scores(classifier, rows, happened, np.flatnonzero(~later), np.flatnonzero(later))
        yield name, np.append(np.mean(shuffled, axis=0), in_order)


def _scores(classifier: Any, rows: Floats, happened: Bools, training: Ints, test: Ints) -> list[float]:
    """The combined score, AUC, sensitivity and specificity. The pipeline oversamples only what it is fitted on."""
    if np.bincount(happened[training], minlength=2).min() <= SMOTE_NEIGHBOURS or not len(test):
        return [math.nan] * 4
    model = make_pipeline(StandardScaler(), SMOTE(k_neighbors=SMOTE_NEIGHBOURS, random_state=0), clone(classifier))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(rows[training], happened[training])
    asked, truth = rows[test], happened[test]
    ranked = model.predict_proba(asked)[:, 1] if hasattr(model, "predict_proba") else model.decision_function(asked)
    flagged = model.predict(asked)
    area, sensitivity, specificity = auc(truth, ranked), mean(flagged[truth]), mean(~flagged[~truth])
    return [combined_score(area, sensitivity, specificity), area, sensitivity, specificity]


def combined_score(area: float, sensitivity: float, specificity: float) -> float:
    """The paper's Equation 1: the length of (AUC, geometric mean of sensitivity and specificity)."""
    return math.sqrt(area**2 + sensitivity * specificity)


def _best(scores: pd.DataFrame) -> Table:
    ranked = scores.sort_values("Combined", ascending=False, kind="stable")
    best = ranked.drop_duplicates(["Night", "Hours"]).sort_index().rename(columns={"Classifier": "Best"})
    return Table.of(
        "Bedtime: the best classifier for each window",
        best.drop(columns=["Sensitivity, later", "Specificity, later"]),
        "As in the paper, the best is chosen on the held-out quarter, which flatters it. 'Later' trains that family on "
        f"each patient's first three quarters. A kind of night seen fewer than {FEWEST_NIGHTS_PER_CLASS} "
        "times is left out.",
    )


def _by_family(scores: pd.DataFrame) -> Table:
    groups = scores.groupby(["Night", "Classifier"], sort=False)
    means = groups[["Combined", "AUC", "Combined, later", "AUC, later"]].mean().reset_index()
    return Table.of("Bedtime: each classifier, averaged over the windows", means)
