"""The served bedtime model at 23:00, on patients that its population never saw, with weekly personal fits."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from core.arrays import Floats
from core.clock import DAY, WEEK
from core.history import History
from models.bundle import TRAINING_SPAN
from models.common.blend import chances_of
from models.common.outcomes import NIGHT_OUTCOMES, night_outcomes
from models.night.features import COMMON_BEDTIME, Evening
from models.night.fitting import bedtimes, fit_personal, fit_population
from models.night.model import Population, predict
from models.studies.scoring.measures import auc, mean, patient_folds
from models.studies.table import Table

BANDS = (0.1, 0.2, 0.4, 0.6, 0.8)


def on_unseen_patients(histories: Mapping[str, History]) -> list[Table]:
    weeks: list[Floats] = []
    for seen, unseen in patient_folds(histories):
        population = fit_population([histories[name] for name in seen])
        weeks += [week for name in unseen for week in _weeks(histories[name], population)]
    if not weeks:
        return []
    nights = np.concatenate(weeks, axis=1)
    happened, served, raised, usual, *parts = nights[:, ~np.isnan(nights[0, :, 0])]
    ranking: list[list[str | int | float | None]] = [
        [name, *(auc(truth, said) for truth, said in zip(happened.T, stated.T, strict=True))]
        for name, stated in zip(
            ("Usual", "Regression", "Extra trees", "Blend", "Served"), (usual, *parts, served), strict=True
        )
    ]
    by_night = pd.DataFrame(
        {"Night": np.repeat(NIGHT_OUTCOMES, len(served)), "Stated": served.T.ravel(), "Came true": happened.T.ravel()}
    )
    by_night["Night"] = pd.Categorical(by_night["Night"], NIGHT_OUTCOMES)
    bands = by_night.assign(band=np.digitize(by_night["Stated"], BANDS)).groupby(["Night", "band"], observed=True)
    calibration = bands.size().to_frame("Nights").join(bands.mean()).reset_index().drop(columns="band")
    alerts: list[list[str | int | float | None]] = [
        [outcome, mean(sent), *(mean(of[sent, column]) for of in (served, happened, usual)), mean(sent[truth == 1])]
        for column, (outcome, sent, truth) in enumerate(
            zip(NIGHT_OUTCOMES[:2], raised.T == 1, happened.T, strict=False)
        )
    ]
    return [
        Table(
            "Bedtime: AUC on unseen patients",
            ["Model", *NIGHT_OUTCOMES],
            ranking,
            f"{len(happened)} nights, from each patient's second week on. 'Served' adds the personal shift.",
        ),
        Table.of("Bedtime: calibration", calibration),
        Table("Bedtime: alerts", ["Night", "Share of nights", "Stated", "Came true", "Usual", "Caught"], alerts),
    ]


def _weeks(history: History, population: Population) -> Iterator[Floats]:
    """Figures × nights × outcomes, for each week after the first."""
    every_night, personal = bedtimes(history, [COMMON_BEDTIME]), None
    for first in range(WEEK // DAY, len(every_night), WEEK // DAY):
        moments = every_night[first : first + WEEK // DAY]
        personal = fit_personal(history.between(moments[0] - TRAINING_SPAN, moments[0]), population, personal)
        said, evening = predict(history, moments, population, personal), Evening.at(history, moments)
        linear, trees = population.blend.component_log_odds(evening.rows())
        parts = map(chances_of, (linear, trees, population.blend.log_odds(evening.rows())))
        raised = np.pad(said.raised, ((0, 0), (0, 1)))  # an off-target night has no alert of its own
        yield np.stack((night_outcomes(history.glucose, moments), said.probability, raised, evening.usual(), *parts))
