"""Measures of stated chances against outcomes of 1 or 0. One that cannot be computed is NaN."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from sklearn.metrics import roc_auc_score, roc_curve

from core.arrays import Bools, Floats
from core.errors import InputError
from core.history import History

FEW_FALSE = 0.03
PATIENT_FOLDS = 3


def mean(values: Floats | Bools | Sequence[float]) -> float:
    """Of those that are not NaN."""
    known = np.array(values, dtype=np.float64)
    known = known[~np.isnan(known)]
    return float(known.mean()) if len(known) else math.nan


def auc(happened: Floats, stated: Floats) -> float:
    return float(roc_auc_score(happened, stated)) if _varies(happened) else math.nan


def recall_at_few_false(happened: Floats, stated: Floats) -> float:
    """The most that any threshold catches while it flags at most FEW_FALSE of the cases where nothing happened."""
    if not _varies(happened):
        return math.nan
    flagged, caught, _ = roc_curve(happened, stated)
    return float(np.max(caught, where=flagged <= FEW_FALSE, initial=0))


def brier_skill(happened: Floats, stated: Floats, baseline: Floats) -> float:
    return 1 - mean((stated - happened) ** 2) / mean((baseline - happened) ** 2)


def patient_folds(histories: Mapping[str, History]) -> Iterator[tuple[list[str], list[str]]]:
    """The names to train on and the names to test on: sorted, with every third held out in turn."""
    if len(histories) < PATIENT_FOLDS:
        raise InputError(f"testing on unseen patients needs at least {PATIENT_FOLDS} of them, not {len(histories)}")
    names = sorted(histories)
    for fold in range(PATIENT_FOLDS):
        unseen = names[fold::PATIENT_FOLDS]
        yield [name for name in names if name not in unseen], unseen


def _varies(happened: Floats) -> bool:
    return bool(0 < happened.sum() < len(happened))
