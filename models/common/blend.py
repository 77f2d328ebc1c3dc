"""A logistic regression and an ensemble of trees, averaged in log-odds. Bedtime and the next 24 hours both use it.

A few dozen patients are too few for trees alone, which learn to tell the patients apart.
The regression reduces that variance.
"""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np
from msgspec import Struct

from core.arrays import Floats
from models.common.ensemble import Ensemble

Key = TypeVar("Key")

CHANCE_MARGIN = 0.003  # a forest can say 0 or 1, which has no log-odds
OUTLIER_PERCENT = 0.5
WORTH_NAMING_LOG_ODDS = 0.05
MOST_REASONS = 3  # named in an explanation


class Bounds(Struct, frozen=True, eq=False):
    """The range and median of each column in training. A missing cell gets the median, and an outlier is clipped."""

    least: Floats
    typical: Floats
    most: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Bounds":
        filled = np.where(np.isnan(rows).all(axis=0), 0, rows)
        return cls(*np.nanpercentile(filled, (OUTLIER_PERCENT, 50, 100 - OUTLIER_PERCENT), axis=0))

    def impute_and_clip(self, rows: Floats) -> Floats:
        return np.where(np.isnan(rows), self.typical, np.clip(rows, self.least, self.most))


class Blend(Struct, frozen=True, eq=False):
    bounds: Bounds
    weights: Floats  # a row per outcome
    intercepts: Floats
    trees: Ensemble
    boosted: bool  # boosted trees give log-odds, and a forest gives chances
    tree_share: float = 0.5

    def log_odds(self, rows: Floats) -> Floats:
        """The blended log-odds, with a column per outcome."""
        linear, trees = self.component_log_odds(rows)
        return (1 - self.tree_share) * linear + self.tree_share * trees

    def component_log_odds(self, rows: Floats) -> tuple[Floats, Floats]:
        """The log-odds by the regression, and by the trees."""
        rows = self.bounds.impute_and_clip(rows)
        linear = self.intercepts + (rows[:, None, :] * self.weights).sum(axis=2)
        leaves = self.trees.predict(rows)
        return linear, leaves if self.boosted else log_odds_of(leaves)

    def drivers(self, row: Floats, outcome: int, groups: Mapping[Key, Sequence[int]], *, upward: bool) -> list[Key]:
        """The groups of columns that push the row's chance up, or down, strongest first.

        A group counts by how far the answer goes back when that group alone is made typical.
        """
        trials = np.tile(row, (len(groups) + 1, 1))
        for trial, columns in zip(trials[1:], groups.values(), strict=True):
            trial[list(columns)] = np.nan
        actual, *without = self.log_odds(trials)[:, outcome].tolist()
        push = {key: actual - rest if upward else rest - actual for key, rest in zip(groups, without, strict=True)}
        return sorted((key for key in push if push[key] >= WORTH_NAMING_LOG_ODDS), key=lambda key: -push[key])


def is_elevated(probability: float, usual: float) -> bool:
    """Whether a reader will want to know why the chance is this high, and not why it is this low."""
    return probability >= min(usual, 0.5)


def fit_linear(rows: Floats, happened: Floats, c: float) -> tuple[Floats, Floats]:
    """Weights and intercepts for each column of outcomes. `c` is scikit-learn's C, on standardised columns."""
    from sklearn.linear_model import LogisticRegression  # slow to load, and serving does not need it
    from sklearn.preprocessing import StandardScaler

    scaler = StandardScaler().fit(rows)
    fits = [LogisticRegression(C=c).fit(scaler.transform(rows), column) for column in happened.T]
    weights = np.concatenate([fit.coef_ for fit in fits]) / scaler.scale_
    return weights, np.concatenate([fit.intercept_ for fit in fits]) - weights @ scaler.mean_


def log_odds_of(chances: Floats) -> Floats:
    chances = np.clip(chances, CHANCE_MARGIN, 1 - CHANCE_MARGIN)
    return np.asarray(np.log(chances / (1 - chances)))


def chances_of(log_odds: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-log_odds)))
