"""The warning as it is served: an evolved rule screens each reading, and trees on the forecast pick the moment."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from msgspec import Struct

from core.arrays import Bools, Floats, Ints
from core.clock import MINUTE
from core.history import History
from core.units import LOW_MG_DL
from models.common.blend import chances_of
from models.common.ensemble import Ensemble
from models.forecast import HORIZON_MINUTES, Forecast
from models.low_soon.features import features, near
from models.low_soon.rule import Rule
from models.low_soon.terms import GLUCOSE_NOW, read_terms

# The odds, of "the last chance to warn of a low" against "a false warning", at which to speak.
WARNING_ODDS = 1 / 24
REPEAT_MINUTES = 55  # a warning speaks for the hour after it
QUIET_AFTER_LOW_MINUTES = 15  # the episode is not over until then, and its own alert stands
TREND_MINUTES = 15
AHEAD = HORIZON_MINUTES.index(30)
HIGHEST_MG_DL = 400


class Population(Struct, frozen=True, eq=False):
    trees: Ensemble  # two log-odds: of a last chance against a false warning, and of a low within 30 minutes
    rule: Rule  # the general rule, on glucose alone


class Personal(Struct, frozen=True):
    rule: Rule  # screens in place of the general one
    trained_until: int


class Reason(Struct, frozen=True):
    mg_dl: float
    change_mg_dl: float | None  # over the last TREND_MINUTES
    expected_mg_dl: float  # in 30 minutes
    lower_mg_dl: float  # the band's edge then
    probability: float
    rule: Literal["general", "personal"] | None = None  # the one that held; None if the warning did not rest on one
    rule_under_mg_dl: float | None = None  # with all else as it was, the rule holds from `mg_dl` up to here


@dataclass(frozen=True, slots=True)
class LowSoon:
    firing: Bools
    probability: Floats  # of a reading under 70 within 30 minutes; 0 where the forecast is far from that
    _history: History
    _moments: Ints
    _forecast: Forecast
    _screen: Population | Personal

    def reason(self, row: int) -> Reason:
        moment, rule = self._moments[[row]], self._screen.rule
        now, before = self._history.glucose.trace(moment, np.array([0, TREND_MINUTES * MINUTE]))[0].tolist()
        terms = read_terms(self._history, moment, rule.terms())
        held = bool(rule.holds(terms)[0])
        return Reason(
            mg_dl=now,
            change_mg_dl=None if np.isnan(before) else now - before,
            expected_mg_dl=float(self._forecast.mg_dl[row, AHEAD]),
            lower_mg_dl=float(self._forecast.lower[row, AHEAD]),
            probability=float(self.probability[row]),
            rule=("personal" if isinstance(self._screen, Personal) else "general") if held else None,
            rule_under_mg_dl=_holds_under(rule, terms, now) if held else None,
        )


def predict(
    history: History, moments: Ints, forecast: Forecast, population: Population, personal: Personal | None
) -> LowSoon:
    screen = personal or population
    firing, probability = by_trees(history, moments, forecast, population.trees)
    if firing.any():
        firing[firing] = lets_through(screen.rule, history, moments[firing])
    firing |= forecast.mg_dl[:, 0] < LOW_MG_DL  # neither may talk down a forecast that is itself a low
    if firing.any():
        lately = history.glucose.window(moments[firing], QUIET_AFTER_LOW_MINUTES * MINUTE + 1)
        firing[firing] = ~(lately.lowest() < LOW_MG_DL)
    return LowSoon(firing, probability, history, moments, forecast, screen)


def by_trees(history: History, moments: Ints, forecast: Forecast, trees: Ensemble) -> tuple[Bools, Floats]:
    """Whether the trees would warn, and their chance of a low."""
    firing, probability = np.zeros(len(moments), dtype=bool), np.zeros(len(moments))
    if (close := near(forecast)).any():
        rows = features(history.glucose, moments, forecast, close)
        urgency, low = trees.predict(rows).T
        firing[close] = urgency > np.log(WARNING_ODDS)
        probability[close] = chances_of(low)
    return firing, probability


def lets_through(rule: Rule, history: History, moments: Ints) -> Bools:
    """A rule that lacks one of its terms holds no warning back."""
    terms = read_terms(history, moments, rule.terms())
    passed: Bools = rule.holds(terms) | np.isnan(list(terms.values())).any(axis=0)
    return passed


def _holds_under(rule: Rule, terms: dict[str, Floats], now: float) -> float | None:
    """Evolved arithmetic means nothing to a reader, so say where it draws the line for glucose at this moment."""
    levels = np.arange(np.floor(now) + 1, HIGHEST_MG_DL)
    holds = rule.holds(terms | {GLUCOSE_NOW: levels})
    return None if holds.all() else float(levels[holds.argmin()])
