"""Measures and splits that the studies share. An outcome is 1 or 0, and a measure that cannot be computed is NaN."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from sklearn.metrics import roc_auc_score, roc_curve

from core.analysis.risk import QUARTER
from core.arrays import Bools, Floats, Ints
from core.clock import DAY
from core.errors import InputError
from core.history import History
from core.series import Series

FEW_FALSE = 0.03
PATIENT_FOLDS = 3


def mean(values: Floats | Bools | Sequence[float]) -> float:
    """The mean of the values that are not NaN."""
    known = np.array(values, dtype=np.float64)
    known = known[~np.isnan(known)]
    return float(known.mean()) if len(known) else math.nan


def auc(happened: Floats | Bools, stated: Floats) -> float:
    return float(roc_auc_score(happened, stated)) if _varies(happened) else math.nan


def recall_at_few_false(happened: Floats, stated: Floats) -> float:
    """The most that any threshold catches while it flags at most FEW_FALSE of the cases where nothing happened."""
    if not _varies(happened):
        return math.nan
    flagged, caught, _ = roc_curve(happened, stated)
    return float(np.max(caught, where=flagged <= FEW_FALSE, initial=0))


def brier_skill(happened: Floats, stated: Floats, baseline: Floats) -> float:
    return 1 - mean((stated - happened) ** 2) / mean((baseline - happened) ** 2)


def days_worn(glucose: Series) -> float:
    """Counted in quarter hours that hold a reading."""
    return len(glucose.every(QUARTER)) * QUARTER / DAY


def spaced_by(times: Ints, rest: int) -> Ints:
    """The indices of the times at which an alert is sent, if none is sent for `rest` seconds after another."""
    sent: list[int] = []
    for index, time in enumerate(times.tolist()):
        if not sent or time - times[sent[-1]] >= rest:
            sent.append(index)
    return np.array(sent, dtype=np.int64)


def patient_folds(histories: Mapping[str, History]) -> Iterator[tuple[list[str], list[str]]]:
    """The names to train on and the names to test on: sorted, with every third held out in turn."""
    if len(histories) < PATIENT_FOLDS:
        raise InputError(f"testing on unseen patients needs at least {PATIENT_FOLDS} of them, not {len(histories)}")
    names = sorted(histories)
    for fold in range(PATIENT_FOLDS):
        unseen = names[fold::PATIENT_FOLDS]
        yield [name for name in names if name not in unseen], unseen


def _varies(happened: Floats | Bools) -> bool:
    return bool(0 < happened.sum() < len(happened))
