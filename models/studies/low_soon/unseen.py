"""The served warning beside each of its parts alone, on patients that no model saw."""

import math
from collections import defaultdict
from collections.abc import Mapping

from core.arrays import Ints
from core.errors import InputError
from core.history import History
from core.series import Series
from core.units import LOW_MG_DL
from models import forecast
from models.low_soon.fitting import fit_population
from models.low_soon.model import WARNING_ODDS, predict
from models.low_soon.terms import read_terms
from models.studies.scoring.low_warnings import WARNING_COLUMNS, score_warnings, warning_times
from models.studies.scoring.measures import patient_folds
from models.studies.table import Table

TITLE = "Warnings on unseen patients"


def on_unseen_patients(sensors: Mapping[str, History]) -> list[Table]:
    records: list[Series] = []
    sent: defaultdict[str, list[Ints]] = defaultdict(list)
    for seen, unseen in patient_folds(sensors):
        training = [sensors[name] for name in seen]
        try:
            forecaster = forecast.fit_population(training)
            population = fit_population(training, forecaster)
        except InputError as error:
            return [Table(TITLE, WARNING_COLUMNS, [], f"Not measured: {error}.")]
        for history in (sensors[name] for name in unseen):
            moments, rule = history.glucose.time, population.rule
            expected = forecast.predict(history, moments, forecaster, None)
            served = predict(history, moments, expected, population, None)
            records.append(history.glucose)
            for warner, firing in {
                "General rule": rule.holds(read_terms(history, moments, rule.terms())),
                "Band under 70 in 15 minutes": expected.lower[:, 0] < LOW_MG_DL,
                "Trees on the forecast": served.urgency > math.log(WARNING_ODDS),
                "Rule and trees, as served": served.firing,
            }.items():
                sent[warner].append(warning_times(history.glucose, firing))
    note = "Population models only. Caught and false are as in the scores of a replay."
    return [Table.of(TITLE, score_warnings(records, sent), note)]
