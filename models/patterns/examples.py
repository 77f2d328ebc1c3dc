"""Training examples for the live trees: moments, their features, and what followed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.analysis.blocks import main_meal_times
from core.analysis.risk import CHECK_IN_BEFORE_MEAL, OUTLOOK, Risk
from core.arrays import Bools, Floats, Ints
from core.clock import MINUTE
from core.features.columns import Columns
from core.features.names import Feature
from core.history import History
from core.series import Series
from models.common.outcomes import following, is_observed, share
from models.patterns.constraints import DIRECTIONS

FEATURES = tuple(feature for feature in Feature if any(feature in each for each in DIRECTIONS.values()))
EXAMPLE_SPACING = 30 * MINUTE

# Weights count evidence. Neighbouring moments share their outcome, so a whole day adds up to about three blocks.
BEFORE_MEAL_WEIGHT = 0.35
OTHER_WEIGHT = 0.035
NEAR_MISS = {Risk.LOW: -0.03, Risk.HIGH: 0.04, Risk.SEVERE_HIGH: 0.04}  # as a share of the limit


@dataclass(frozen=True)
class Examples:
    time: Ints
    values: Floats  # a column for each of FEATURES
    lowest: Floats  # of the outlook
    highest: Floats
    weight: Floats

    @classmethod
    def of(cls, history: History) -> "Examples":
        """A reading every half hour whose outlook is over and was seen. Those shortly before a meal weigh most."""
        time = history.glucose.every(EXAMPLE_SPACING).time
        time = time[time + OUTLOOK <= time.max(initial=0)]
        time = time[is_observed(following(history.glucose, time, OUTLOOK), OUTLOOK)]
        ahead, meals = following(history.glucose, time, OUTLOOK), main_meal_times(history)
        coming = meals.searchsorted(time + 2 * CHECK_IN_BEFORE_MEAL, "right") > meals.searchsorted(time, "right")
        weight = np.where(coming, BEFORE_MEAL_WEIGHT, OTHER_WEIGHT)
        return cls(time, Columns(history, time).matrix(FEATURES), ahead.lowest(), ahead.highest(), weight)

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        return cls(*(np.concatenate(column) for column in zip(*(vars(part).values() for part in parts), strict=True)))

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, chosen: Bools | Ints) -> "Examples":
        return Examples(*(column[chosen] for column in vars(self).values()))

    def column(self, feature: Feature) -> Floats:
        return self.values[:, FEATURES.index(feature)]

    def short_of_limit(self, risk: Risk) -> "Examples":
        """The examples in which glucose is not yet beyond the risk's limit."""
        return self[~risk.beyond(self.column(Feature.GLUCOSE))]

    def outcome(self, risk: Risk) -> Floats:
        """A soft label from 0 to 1, with a near miss in between. It carries more information than yes or no."""
        extreme = self.lowest if risk is Risk.LOW else self.highest
        return np.asarray(1 / (1 + (risk.limit_mg_dl / extreme) ** (1 / NEAR_MISS[risk])))


def block_outcomes(glucose: Series, moments: Ints) -> Floats:
    """1 or 0 in a column for each Risk, by the OUTLOOK after each moment. NaN if too little of it was seen."""
    ahead = following(glucose, moments, OUTLOOK)
    happened = np.column_stack([share(ahead, risk.beyond(ahead.value)) > 0 for risk in Risk])
    return np.where(is_observed(ahead, OUTLOOK)[:, None], happened, np.nan)
