"""Constraints on a live tree: the features that it may use, the direction of each, and the allowed thresholds."""

import numpy as np

from core.analysis.risk import Risk
from core.arrays import Floats
from core.features.names import SATURDAY, Feature, Measure

# 1: more of it may only raise the risk. -1: may only lower it. 0: either, as with the time of day.
_EITHER_WAY = dict.fromkeys(
    (
        Feature.HOUR,
        Feature.WEEKDAY,
        Feature.BLOCK_NUMBER,
        Feature.OVERLAPPED,
        Feature.MINUTES_SINCE_MEAL,
        Feature.LAST_MEAL_HOUR,
    ),
    0,
)
_TOWARDS_HIGH = {
    **dict.fromkeys(
        (
            Feature.GLUCOSE,
            Feature.TREND,
            Feature.HEADING,
            Feature.GLUCOSE_YESTERDAY,
            Feature.CHANGE_SINCE_YESTERDAY,
            Feature.BLOCK_MEAN,
            Feature.DAY_MEAN,
            Feature.MEAN_24H,
            Feature.CARBS_ON_BOARD,
            Feature.BLOCK_CARBS,
            Feature.DAY_CARBS,
        ),
        1,
    ),
    **dict.fromkeys((Feature.INSULIN_ON_BOARD, Feature.BLOCK_INSULIN, Feature.DAY_INSULIN, Feature.RECENT_STEPS), -1),
}
_SWINGS = dict.fromkeys((Feature.BLOCK_SD, Feature.DAY_SD, Feature.DAY_MAGE), 1)
_NADIRS = (Feature.BLOCK_LOWEST, Feature.DAY_LOWEST, Feature.LOWEST_24H)
_PEAKS = (Feature.BLOCK_HIGHEST, Feature.DAY_HIGHEST, Feature.HIGHEST_24H, Feature.USUAL_PEAK)
_HIGH = _EITHER_WAY | _SWINGS | _TOWARDS_HIGH | dict.fromkeys((*_PEAKS, Feature.USUAL_RISE), 1)

DIRECTIONS: dict[Risk, dict[Feature, int]] = {
    Risk.LOW: _EITHER_WAY
    | _SWINGS
    | {feature: -direction for feature, direction in _TOWARDS_HIGH.items()}
    | dict.fromkeys(_NADIRS, -1)
    | {Feature.RECENT_DROP: 1, Feature.MINUTES_NEAR_LOW: 1, Feature.USUAL_LOW: 1, Feature.USUAL_FALL: 1},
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
