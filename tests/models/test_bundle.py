import dataclasses

import msgspec
import numpy as np

from core.history import History
from glycast.demo.simulation import simulate
from models import forecast, low_soon
from models.bundle import PREDICTORS, Models, Personal, Population
from models.common.predictor import Query
from tests.harness import shipped


def test_every_predictor_has_its_fields():
    assert [field.name for field in dataclasses.fields(Population)] == ["version", *(each.name for each in PREDICTORS)]
    assert Personal.__struct_fields__ == tuple(each.name for each in PREDICTORS if each.fit_personal)


def test_personal_models_are_stored_under_their_released_names():
    assert list(msgspec.to_builtins(Personal()))[:4] == ["trees", "forests", "low_rule", "nights"]


def test_a_predictor_runs_after_those_it_needs_and_shares_their_answers():
    history, models = History.of(simulate(1)), Models(shipped())
    query = Query(history, np.array(history.glucose.time[-2:]))
    assert len(models.predict(low_soon.PREDICTOR, query).firing) == 2
    needed = query.prediction_of(forecast.PREDICTOR)
    assert models.predict(forecast.PREDICTOR, query) is needed
