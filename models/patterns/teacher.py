"""The smooth model that gives the chance, and that a live tree is distilled from.

A tree grown on a few dozen meals learns their noise. A logistic model does not, if its weights start at the
population's and move only as far as the patient's own blocks justify.
"""

from calendar import SATURDAY
from collections.abc import Callable, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from core.analysis.risk import Risk
from core.arrays import Floats
from core.features.days import USUAL_RATE
from core.features.names import Feature, Measure
from models.patterns.constraints import DIRECTIONS
from models.patterns.examples import Examples

ColumnOf = Callable[[Feature], Floats]

_FOR_HIGHS = (Feature.GLUCOSE, Feature.HEADING, Feature.MEAN_24H, Feature.USUAL_RISE, Feature.USUAL_PEAK)
MAIN_FEATURES = {
    Risk.LOW: (
        Feature.HEADING,
        Feature.RECENT_DROP,
        Feature.MINUTES_NEAR_LOW,
        Feature.USUAL_LOW,
        Feature.USUAL_FALL,
    ),
    Risk.HIGH: _FOR_HIGHS,
    Risk.SEVERE_HIGH: _FOR_HIGHS,
}


class PriorSd(Struct, frozen=True):
    """The prior standard deviation of each kind of weight, in log-odds."""

    intercept: float
    main: float
    other: float
    calendar: float


POPULATION_PRIOR_SD = PriorSd(intercept=10, main=0.3, other=0.02, calendar=0.05)
PERSONAL_PRIOR_SD = PriorSd(intercept=0.4, main=0.14, other=0.05, calendar=0.1)
PATIENT_INTERCEPT_SD = 0.3
# An alert picks the chances furthest above the usual rate, which are the likeliest to be overstated.
TOWARDS_USUAL = {Risk.LOW: 0.1, Risk.HIGH: 0.2, Risk.SEVERE_HIGH: 0}
# Within about this share of its limit, a risk climbs steeply.
NEAR_LIMIT = {Risk.LOW: 0.05, Risk.HIGH: 0.1, Risk.SEVERE_HIGH: 0.1}
# Even for those who seldom go low, about half the falls to the very limit end in one. It is a floor for everyone.
LEAST_CHANCE_AT_LIMIT = 0.5
CALENDAR_TERMS = 5
MOST_DEVIATIONS = 3
NEWTON_STEPS = 6

_HOUR_ANGLES = (np.arange(24) + 0.5) * 2 * np.pi / 24
_DAILY_WAVES = np.column_stack([wave(turns * _HOUR_ANGLES) for turns in (1, 2) for wave in (np.sin, np.cos)])


class Teacher(Struct, frozen=True, eq=False):
    risk: Risk
    features: tuple[Feature, ...]
    centre: Floats
    scale: Floats
    weights: Floats  # the intercept, one for each feature, one for nearness to the limit, then the calendar's

    @classmethod
    def of_population(cls, risk: Risk, patients: Sequence[Examples]) -> "Teacher":
        """Each patient gets an intercept of their own, so that the slopes tell what holds within a patient."""
        features = tuple(feature for feature, direction in DIRECTIONS[risk].items() if direction)
        patients = [each.short_of_limit(risk) for each in patients]
        everyone = Examples.joined(patients)
        values = np.ma.masked_invalid(_transformed(everyone.column, features, risk))
        blank = cls(risk, features, values.mean(axis=0).filled(0), values.std(axis=0).filled(0) + 1e-9, np.empty(0))
        whose = np.eye(len(patients)).repeat([len(each) for each in patients], axis=0)
        prior_sd = np.append(blank._prior_sd(POPULATION_PRIOR_SD), np.full(len(patients), PATIENT_INTERCEPT_SD))
        terms = np.column_stack((blank._terms(everyone.column), whose))
        weights = _fit_logistic(terms, everyone.outcome(risk), everyone.weight, np.zeros(len(prior_sd)), prior_sd)
        return replace(blank, weights=weights[: -len(patients)])

    def adapted(self, own: Examples) -> "Teacher":
        own = own.short_of_limit(self.risk)
        prior_sd = self._prior_sd(PERSONAL_PRIOR_SD)
        weights = _fit_logistic(self._terms(own.column), own.outcome(self.risk), own.weight, self.weights, prior_sd)
        return replace(self, weights=weights)

    def chance(self, column_of: ColumnOf) -> Floats:
        """For moments that are not yet beyond the limit."""
        modelled = _logistic((self._terms(column_of) * self.weights).sum(axis=1))  # the same bits in any batch
        usual = np.minimum(column_of(USUAL_RATE[self.risk]) / 100, 1)
        chance = modelled + TOWARDS_USUAL[self.risk] * np.where(np.isnan(usual), 0, usual - modelled)
        if self.risk is Risk.LOW:
            return np.maximum(chance, LEAST_CHANCE_AT_LIMIT * _nearness(column_of, self.risk))
        return chance

    def _terms(self, column_of: ColumnOf) -> Floats:
        """An unknown value counts as average."""
        deviations = (_transformed(column_of, self.features, self.risk) - self.centre) / self.scale
        deviations[np.isnan(deviations)] = 0
        terms = np.ones((len(deviations), len(self.features) + 2 + CALENDAR_TERMS))
        terms[:, 1 : -CALENDAR_TERMS - 1] = np.minimum(np.maximum(deviations, -MOST_DEVIATIONS), MOST_DEVIATIONS)
        terms[:, -CALENDAR_TERMS - 1] = MOST_DEVIATIONS * _nearness(column_of, self.risk)
        terms[:, -CALENDAR_TERMS:-1] = _DAILY_WAVES[column_of(Feature.HOUR).astype(np.int64)]
        terms[:, -1] = (column_of(Feature.WEEKDAY) >= SATURDAY) - 2 / 7
        return terms

    def _prior_sd(self, prior_sd: PriorSd) -> Floats:
        slopes = (prior_sd.main if each in MAIN_FEATURES[self.risk] else prior_sd.other for each in self.features)
        return np.array([prior_sd.intercept, *slopes, prior_sd.main, *[prior_sd.calendar] * CALENDAR_TERMS])


def _nearness(column_of: ColumnOf, risk: Risk) -> Floats:
    """1 at the limit, and soon 0 away from it. For a low, ten minutes of any present fall are counted in."""
    mg_dl = column_of(Feature.GLUCOSE)
    if risk is Risk.LOW:
        mg_dl = np.maximum(mg_dl + np.minimum(column_of(Feature.HEADING) - mg_dl, 0) / 3, risk.limit_mg_dl)
    return np.fmax(np.exp(-abs(np.log(mg_dl / risk.limit_mg_dl)) / NEAR_LIMIT[risk]), 0)  # 0 without a reading


def _transformed(column_of: ColumnOf, features: Sequence[Feature], risk: Risk) -> Floats:
    """The features, on scales where the log-odds are nearly linear in them."""
    columns = []
    for feature in features:
        values = column_of(feature)
        if feature.measure in (Measure.STEPS, Measure.MINUTES):
            values = np.sqrt(values)
        elif feature.measure is Measure.GLUCOSE and risk is Risk.LOW:
            values = np.log(values)
        columns.append(values)
    return np.array(columns).T


def _fit_logistic(terms: Floats, outcome: Floats, weight: Floats, prior: Floats, prior_sd: Floats) -> Floats:
    """Logistic regression with a normal prior around given weights, which scikit-learn does not offer."""
    weights, precision = prior.copy(), prior_sd**-2.0
    for _ in range(NEWTON_STEPS):
        chance = _logistic(terms @ weights)
        gradient = terms.T @ (weight * (outcome - chance)) - precision * (weights - prior)
        curvature = (terms.T * (weight * chance * (1 - chance))) @ terms + np.diag(precision)
        weights += np.linalg.solve(curvature, gradient)
    return weights


def _logistic(log_odds: Floats) -> Floats:
    """Unlike `chances_of`, this form cannot overflow when a Newton step overshoots."""
    return 0.5 + 0.5 * np.tanh(log_odds / 2)
