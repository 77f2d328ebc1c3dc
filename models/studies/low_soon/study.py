"""The protocol of De La Cruz et al. with the result on later days beside it, and the warning on unseen patients."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from core.arrays import Bools, Ints
from core.errors import InputError
from core.history import History
from models.low_soon.evolution import balanced_sample, evolve_rule
from models.low_soon.rule import Rule
from models.low_soon.terms import HORIZON, classes, read_terms, terms_in
from models.studies.low_soon.unseen import on_unseen_patients
from models.studies.scoring.measures import PATIENT_FOLDS, mean
from models.studies.table import Table

TrainingSet = tuple[History, Ints, Bools]

TRAINING_SHARE = 0.7
ALGORITHMS = {"Static": False, "Dynamic": True}
RECALLS = ("Own: low", "Own: no low", "General: low", "General: no low")


def study(histories: Mapping[str, History], *, runs: int = 1, generations: int = 200) -> list[Table]:
    """The paper keeps the best of 30 runs of 600 generations, which takes about 20 minutes for each patient."""
    if runs < 1:
        raise InputError("the low study needs at least one run")
    sensors = {name: history for name, history in sorted(histories.items()) if len(classes(history.glucose)[0])}
    if not sensors:
        raise InputError("the low study needs sensor readings that are 30 minutes apart")
    recalls: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    rules: list[list[str | int | float | None]] = []
    for shuffled, (algorithm, dynamic) in product((True, False), ALGORITHMS.items()):
        splits = {name: _split(history, shuffled) for name, history in sensors.items()}
        general, fitness = _best([training for training, _ in splits.values()], dynamic, runs, generations)
        rules.append([algorithm, "shuffled" if shuffled else "earlier days", fitness, str(general or "")])
        for name, (training, test) in splits.items():
            own, _ = _best([training], dynamic, runs, generations)
            recalls[name, algorithm] += [*_recalls(own, test), *_recalls(general, test)]
    by_patient = pd.DataFrame(
        [[*key, *recalls[key]] for key in product(sensors, ALGORITHMS)],
        columns=["Patient", "Algorithm", *RECALLS, *(f"{column}, later" for column in RECALLS)],
    )
    means = by_patient.groupby("Algorithm", sort=False, as_index=False).mean(numeric_only=True).assign(Patient="Mean")
    return [
        Table.of(
            "Recall of glucose at most 70 mg/dL in 30 minutes (the paper's Table III)",
            pd.concat((by_patient, means)),
            f"Runs of {generations} generations for each rule: {runs}. The paper tests on a random 30% of the rows; "
            "'later' tests on each patient's last 30%. The general rule has seen the training rows of every patient.",
        ),
        Table("General rules", ["Algorithm", "Trained on", "Fitness", "Rule"], rules, "A fitness of 0 is perfect."),
        *(on_unseen_patients(sensors) if len(sensors) >= PATIENT_FOLDS else []),
    ]


def _split(history: History, shuffled: bool) -> tuple[TrainingSet, TrainingSet]:
    moments, low = classes(history.glucose)
    order = np.random.default_rng(0).permutation(len(moments)) if shuffled else np.arange(len(moments))
    test = order >= int(TRAINING_SHARE * len(moments))
    training = ~test if shuffled else moments + HORIZON <= moments[test][0]
    return (history, moments[training], low[training]), (history, moments[test], low[test])


def _best(
    training_sets: Sequence[TrainingSet], dynamic: bool, runs: int, generations: int
) -> tuple[Rule | None, float]:
    """The fittest rule on the training rows, over the terms that all these patients have."""
    each = [terms_in(history) for history, _, _ in training_sets]
    terms, low = balanced_sample(training_sets, [name for name in each[0] if all(name in own for own in each)])
    if not len(low):
        return None, math.nan
    evolved = (evolve_rule(terms, low, dynamic=dynamic, seed=run, generations=generations) for run in range(runs))
    return min(evolved, key=lambda found: found[1])


def _recalls(rule: Rule | None, test: TrainingSet) -> tuple[float, float]:
    if rule is None:
        return math.nan, math.nan
    history, moments, low = test
    said = rule.holds(read_terms(history, moments, rule.terms()))
    return mean(said[low]), mean(~said[~low])
