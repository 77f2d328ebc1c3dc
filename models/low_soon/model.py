"""The warning as it is served: an evolved rule screens each reading, and trees on the forecast pick the moment."""

from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from core.arrays import Bools, Floats, Ints
from core.clock import MINUTE
from core.history import History
from core.series import Series
from core.units import LOW_MG_DL
from models.common.blend import chances_of
from models.common.ensemble import Ensemble
from models.forecast import Forecast
from models.low_soon.explanation import Reason, explain
from models.low_soon.features import features, is_near_limit
from models.low_soon.rule import Rule
from models.low_soon.terms import read_terms

# The odds, of "the last chance to warn of a low" against "a false warning", at which to warn.
WARNING_ODDS = 1 / 24
REPEAT_MINUTES = 55  # a warning covers the hour after it
QUIET_AFTER_LOW_MINUTES = 15  # the episode is not over until then, and its own alert stands


class Population(Struct, frozen=True, eq=False):
    trees: Ensemble  # two log-odds: of a last chance against a false warning, and of a low within 30 minutes
    rule: Rule  # the general rule, on glucose alone


class Personal(Struct, frozen=True):
    rule: Rule  # screens in place of the general one
    trained_until: int


@dataclass(frozen=True, slots=True)
class Prediction:
    firing: Bools
    probability: Floats  # of a reading under 70 within 30 minutes; 0 where the forecast is far from that
    _history: History
    _moments: Ints
    _forecast: Forecast
    _screen: Population | Personal

    def reason(self, row: int) -> Reason:
        personal = isinstance(self._screen, Personal)
        moment, probability = int(self._moments[row]), float(self.probability[row])
        return explain(self._history, moment, self._forecast, row, probability, self._screen.rule, personal=personal)


def predict(
    history: History, moments: Ints, forecast: Forecast, population: Population, personal: Personal | None
) -> Prediction:
    screen = personal or population
    firing, probability = predict_by_trees(history, moments, forecast, population.trees)
    if firing.any():
        firing[firing] = lets_through(screen.rule, history, moments[firing])
    firing |= forecast.mg_dl[:, 0] < LOW_MG_DL  # neither trees nor rule may overrule a forecast of a low
    if firing.any():
        firing[firing] = ~was_low_lately(history.glucose, moments[firing])
    return Prediction(firing, probability, history, moments, forecast, screen)


def predict_by_trees(history: History, moments: Ints, forecast: Forecast, trees: Ensemble) -> tuple[Bools, Floats]:
    """Whether the trees would warn, and their chance of a low."""
    firing, probability = np.zeros(len(moments), dtype=bool), np.zeros(len(moments))
    if (close := is_near_limit(forecast)).any():
        rows = features(history.glucose, moments, forecast, close)
        urgency, low = trees.predict(rows).T
        firing[close] = urgency > np.log(WARNING_ODDS)
        probability[close] = chances_of(low)
    return firing, probability


def lets_through(rule: Rule, history: History, moments: Ints) -> Bools:
    """Whether the rule allows a warning at each moment. It does whenever one of its terms is missing."""
    terms = read_terms(history, moments, rule.terms())
    passed: Bools = rule.holds(terms) | np.isnan(list(terms.values())).any(axis=0)
    return passed


def was_low_lately(glucose: Series, moments: Ints) -> Bools:
    """Whether each moment is at, or within QUIET_AFTER_LOW_MINUTES after, a low reading."""
    return glucose.window(moments, QUIET_AFTER_LOW_MINUTES * MINUTE + 1).lowest() < LOW_MG_DL
