"""Constraints on the live models: the features that they may use, the direction of each, and the allowed thresholds."""

from calendar import SATURDAY

import numpy as np

from core.analysis.risk import Risk
from core.arrays import Floats
from core.features.names import Feature, Measure

# 1: more of it may only raise the risk. -1: may only lower it. 0: either, as with the time of day.
# None of these reads today's log, whose effect `models.common.doses` adds.
_EITHER_WAY = {Feature.HOUR: 0, Feature.WEEKDAY: 0}
_TOWARDS_HIGH = {
    Feature.GLUCOSE: 1,
    Feature.TREND: 1,
    Feature.HEADING: 1,
    Feature.MEAN_24H: 1,
    Feature.RECENT_STEPS: -1,
}
_HIGH = _EITHER_WAY | _TOWARDS_HIGH | {Feature.USUAL_PEAK: 1, Feature.USUAL_RISE: 1}

DIRECTIONS: dict[Risk, dict[Feature, int]] = {
    Risk.LOW: _EITHER_WAY
    | {feature: -direction for feature, direction in _TOWARDS_HIGH.items()}
    | {Feature.LOWEST_24H: -1, Feature.RECENT_DROP: 1, Feature.MINUTES_NEAR_LOW: 1}
    | {Feature.USUAL_LOW: 1, Feature.USUAL_FALL: 1},
    Risk.HIGH: _HIGH | {Feature.USUAL_HIGH: 1},
    Risk.SEVERE_HIGH: _HIGH | {Feature.USUAL_SEVERE_HIGH: 1},
}

# Few and round, so that people can read them and a retrained tree tends to find the same patterns again.
_THRESHOLDS = {
    Measure.GLUCOSE: [*range(50, 200, 10), *range(200, 301, 20), 350],
    Measure.SPREAD: [*range(10, 60, 10), *range(60, 161, 20)],
    Measure.CHANGE: [-100, -50, -30, -20, -10, -5, 5, 10, 20, 30, 50, 100],
    Measure.GRAMS: [5, 10, 20, 30, 50, 75, 100, 150, 200, 300],
    Measure.UNITS: [0.5, 1, 2, 3, 4, 6, 8, 10, 15, 20, 30, 40],
    Measure.MINUTES: [15, 30, 60, 120, 180, 240, 360, 480],
    Measure.HOUR: list(range(1, 24)),
    Measure.WEEKDAY: [SATURDAY],
    Measure.COUNT: [1, 2, 3, 4],
    Measure.STEPS: [1000, 2000, 3000, 5000, 8000],
    Measure.PERCENT: [5, 10, 15, *range(20, 91, 10)],
    Measure.YES_NO: [1],
}


def thresholds(feature: Feature) -> Floats:
    return np.array(_THRESHOLDS[feature.measure], dtype=np.float64)
