"""What the live trees learn from: moments, their features, and what followed."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.blocks import meal_times
from core.clock import HOUR, MINUTE
from core.events import Kind
from core.features.columns import Columns
from core.features.names import Feature
from core.history import History
from core.risk import CHECK_IN_BEFORE_MEAL, OUTLOOK, Risk
from core.series import Series
from models.outcomes import following, is_observed, share

FEATURES = tuple(Feature)
EVERY = 30 * MINUTE
MEAL_AFTER_A_PAUSE_OF = 2 * HOUR
AWAY_FROM_MEALS_WEIGHT = 0.25


@dataclass(frozen=True)
class Examples:
    time: Ints
    values: Floats  # a column for each of FEATURES
    happened: Floats  # a column for each Risk
    weight: Floats

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, chosen: Bools) -> "Examples":
        return Examples(self.time[chosen], self.values[chosen], self.happened[chosen], self.weight[chosen])

    def columns(self) -> dict[Feature, Floats]:
        return dict(zip(FEATURES, self.values.T, strict=True))


def block_outcomes(glucose: Series, moments: Ints) -> Floats:
    """1 or 0 in a column for each Risk, by the OUTLOOK after each moment. NaN if too little of it was seen."""
    ahead = following(glucose, moments, OUTLOOK)
    happened = np.column_stack([share(ahead, risk.beyond(ahead.value)) > 0 for risk in Risk])
    return np.where(is_observed(ahead, OUTLOOK)[:, None], happened, np.nan)


def examples(history: History) -> Examples:
    """A reading every half hour whose outlook is over. Those shortly before a meal weigh most."""
    time = history.glucose.every(EVERY).time
    time = time[time + OUTLOOK <= time.max(initial=0)]
    happened = block_outcomes(history.glucose, time)
    time, happened = time[seen := ~np.isnan(happened[:, 0])], happened[seen]
    return Examples(time, Columns(history, time).matrix(FEATURES), happened, _weights(history, time))


def _weights(history: History, time: Ints) -> Floats:
    meals = meal_times(history)
    meals = meals if len(meals) else history[Kind.BOLUS].time
    meals = meals[np.diff(meals, prepend=0) > MEAL_AFTER_A_PAUSE_OF]
    coming = meals.searchsorted(time + 2 * CHECK_IN_BEFORE_MEAL, side="right") > meals.searchsorted(time, side="right")
    return np.where(coming, 1, AWAY_FROM_MEALS_WEIGHT)
