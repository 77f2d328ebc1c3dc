"""Fitting every predictor's population model, in parallel processes."""

from collections.abc import Callable, Sequence
from graphlib import TopologicalSorter
from typing import Any

from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from core.history import History
from models.bundle import PREDICTORS
from models.common import codec
from models.common.predictor import Cohort

_BY_NAME = {predictor.name: predictor for predictor in PREDICTORS}


def fit_population(
    histories: Sequence[History],
    diabetes_types: Sequence[int] | None = None,
    *,
    jobs: int = 1,
    on_fitted: Callable[[str], object] = lambda name: None,
) -> dict[str, bytes]:
    """The encoded model of each predictor that has patients to learn from. They are the same for any `jobs`."""
    types: Sequence[int | None] = diabetes_types or [None] * len(histories)
    members = {each.name: [i for i, own in enumerate(histories) if each.learns_from(own)] for each in PREDICTORS}
    names = [name for name in members if members[name]]
    order = TopologicalSorter({name: [needed.name for needed in _BY_NAME[name].needs] for name in names})
    order.prepare()
    fitted: dict[str, Any] = {}

    def cohort(name: str) -> Cohort:
        return Cohort([histories[i] for i in members[name]], [types[i] for i in members[name]], dict(fitted))

    while ready := order.get_ready():
        work = [delayed(_fit)(name, cohort(name)) for name in ready]
        models = Parallel(min(jobs, len(ready)), return_as="generator", max_nbytes=None)(work)
        for name, model in zip(ready, models, strict=True):
            fitted[name] = model
            order.done(name)
            on_fitted(name)
    return {name: codec.dumps(fitted[name]) for name in names}


def _fit(name: str, cohort: Cohort) -> Any:
    import sklearn.ensemble  # noqa: F401 (the limit below applies only to thread pools that are loaded already)

    with threadpool_limits(1):  # the same sums, and so the same models, on any number of cores
        return _BY_NAME[name].fit_population(cohort)
