"""The method of Lozano et al.: three trees that describe one patient's record, and their purest leaves as patterns.

It describes well and predicts badly, so alerts do not use it. To let a reader see that for each pattern, the last
days of a record are kept from the trees, and the patterns are then tried on them.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from msgspec import Struct

from core.analysis.periods import Flaw, Period, QualityWarning, valid_periods
from core.analysis.risk import BLOCK_AFTER_MEAL, BLOCK_BEFORE_MEAL, Risk
from core.arrays import Bools, Floats, Ints
from core.clock import DAY
from core.errors import InputError
from core.features.hindsight import Rows, hindsight_rows
from core.features.names import PAPER_FEATURES, Feature, Measure
from core.history import History
from models.patterns.tree import Condition, Node, Split, Tree

LEAST_BLOCKS = 5
ENOUGH_BLOCKS = 20
LEAST_DAYS_TO_HOLD_OUT = 10
ROUND_STEPS = (100, 50, 10, 5, 1, 0.5)


class Options(Struct, frozen=True):
    """The defaults are the paper's, except that it holds nothing out."""

    features: tuple[Feature, ...] = PAPER_FEATURES
    depth: int = 5
    leaf_share: float = 0.1  # the least share of the rows in a leaf
    impurity_limit: float = 0.3  # the most Gini impurity in a pattern
    held_out_share: float = 0.25  # of the rows: the last ones, kept for trying the patterns

    def __post_init__(self) -> None:
        if not self.features or not set(self.features) <= set(PAPER_FEATURES):
            raise InputError(f"choose one or more of these features: {', '.join(PAPER_FEATURES)}")
        if self.depth < 1:
            raise InputError("the depth must be at least 1")
        if not 0 < self.leaf_share <= 0.5:
            raise InputError("the leaf share must be over 0 and at most 0.5")
        if not 0 <= self.impurity_limit <= 0.5:
            raise InputError("the impurity limit must be between 0 and 0.5")
        if not 0 <= self.held_out_share <= 0.5:
            raise InputError("the held-out share must be between 0 and 0.5")


class Trial(Struct, frozen=True):
    """On later days: the blocks that the pattern came before, and how many of them had the risk."""

    blocks: int
    came_true: int
    usual: float  # the share of all later blocks that had it


class Pattern(Struct, frozen=True):
    """Samples, positives and negatives are rows; each share is of all such rows that the tree learned from."""

    risk: Risk
    leaf: int
    conditions: tuple[Condition, ...]
    impurity: float
    samples: int
    sample_share: float
    positives: int
    positive_share: float
    negatives: int
    negative_share: float
    blocks: int  # how many different next blocks those rows come before
    later: Trial | None  # None if no days were held out


class Description(Struct, frozen=True):
    """`trees` has one tree for each Risk, or none if there was too little to learn from."""

    warnings: tuple[QualityWarning, ...]
    periods: tuple[Period, ...]
    trees: tuple[Tree, ...] = ()
    patterns: tuple[Pattern, ...] = ()  # by risk, the widest first
    samples: int = 0  # the rows that the trees learned from
    held_out_from: int | None = None  # the instant


def describe(history: History, options: Options = Options()) -> Description:  # noqa: B008 (it is frozen)
    periods, warnings = valid_periods(history)
    rows = hindsight_rows(history, periods)
    earlier, later = rows, rows[:0]
    if options.held_out_share and len(np.unique(rows.time // DAY)) >= LEAST_DAYS_TO_HOLD_OUT:
        earlier, later = split_in_time(rows, 1 - options.held_out_share)
    if periods and earlier.blocks < ENOUGH_BLOCKS:
        warnings.append(QualityWarning(Flaw.FEW_BLOCKS, earlier.blocks))
    if earlier.blocks < LEAST_BLOCKS:
        return Description(tuple(warnings), tuple(periods))
    fitted = [FittedTree(earlier, risk, options) for risk in Risk]
    return Description(
        tuple(warnings),
        tuple(periods),
        trees=tuple(each.tree for each in fitted),
        patterns=tuple(pattern for each in fitted for pattern in each.patterns(later)),
        samples=len(earlier),
        held_out_from=int(later.time[0]) if len(later) else None,
    )


def split_in_time(rows: Rows, share: float) -> tuple[Rows, Rows]:
    """Rows to learn from, wholly over by the cut, and rows to try on, whose next block has yet to begin."""
    cut = rows.time[int(share * len(rows))]
    earlier = rows[(rows.time < cut) & (rows.next_meal + BLOCK_AFTER_MEAL <= cut)]
    return earlier, rows[(rows.time >= cut) & (rows.time < rows.next_meal - BLOCK_BEFORE_MEAL)]


class FittedTree:
    """One of the paper's three trees, with its training rows."""

    def __init__(self, rows: Rows, risk: Risk, options: Options) -> None:
        from sklearn.tree import DecisionTreeClassifier  # slow to load, and serving does not need it

        self.rows, self.risk, self.options = rows, risk, options
        known = ~np.isnan(rows.values)
        self._means = np.nansum(rows.values, axis=0) / np.maximum(known.sum(axis=0), 1)
        values = np.column_stack([self._column(rows, feature) for feature in options.features])
        classifier = DecisionTreeClassifier(
            max_depth=options.depth, min_samples_leaf=options.leaf_share, random_state=0
        ).fit(values, self.labels(rows))
        self.importances = dict(zip(options.features, classifier.feature_importances_.tolist(), strict=True))
        reached = classifier.decision_path(values).toarray().astype(bool).T
        nodes = (self._node(classifier.tree_, index, values, reached) for index in range(len(reached)))
        self.tree = Tree(risk, tuple(nodes))

    def labels(self, rows: Rows) -> Bools:
        return rows.labels[:, list(Risk).index(self.risk)]

    def leaves(self, rows: Rows) -> Ints:
        return self.tree.reached(partial(self._column, rows))

    def chances(self, rows: Rows) -> Floats:
        return self.tree.chances(partial(self._column, rows))

    def patterns(self, later: Rows) -> list[Pattern]:
        """The leaves that are mostly positive and pure enough. A tree without a split has none."""
        labels, leaves, later_leaves = self.labels(self.rows), self.leaves(self.rows), self.leaves(later)
        found = []
        for leaf in self.tree.leaves():
            node, here = self.tree.nodes[leaf], leaves == leaf
            impurity = 2 * node.probability * (1 - node.probability)
            if leaf == 0 or node.probability <= 0.5 or impurity > self.options.impurity_limit:
                continue
            positives, negatives = int(labels[here].sum()), int((~labels[here]).sum())
            pattern = Pattern(
                self.risk,
                leaf,
                self.tree.conditions(leaf),
                impurity,
                samples=positives + negatives,
                sample_share=node.share,
                positives=positives,
                positive_share=positives / int(labels.sum()),
                negatives=negatives,
                negative_share=negatives / int((~labels).sum()),
                blocks=self.rows[here].blocks,
                later=self._trial(later, later_leaves == leaf) if len(later) else None,
            )
            found.append(pattern)
        return sorted(found, key=lambda pattern: -pattern.samples)

    def _trial(self, later: Rows, matched: Bools) -> Trial:
        labels = self.labels(later)
        return Trial(later[matched].blocks, later[matched & labels].blocks, later[labels].blocks / later.blocks)

    def _column(self, rows: Rows, feature: Feature) -> Floats:
        """Gaps take the column's mean, as in the paper. Values are rounded as a person would read them."""
        index, step = PAPER_FEATURES.index(feature), 0.5 if feature.measure is Measure.UNITS else 1
        return np.asarray(np.round(np.nan_to_num(rows.values[:, index], nan=self._means[index]) / step) * step)

    def _node(self, tree: Any, index: int, values: Floats, reached: Bools) -> Node:
        probability, share = float(self.labels(self.rows)[reached[index]].mean()), float(reached[index].mean())
        below, above, column = int(tree.children_left[index]), int(tree.children_right[index]), tree.feature[index]
        if below < 0:
            return Node(probability, share)
        threshold = roundest(values[reached[below], column].max(), values[reached[above], column].min())
        return Node(probability, share, Split(self.options.features[column], threshold, below, above))


def roundest(over: float, at_most: float) -> float:
    """The roundest number in that gap, near its middle. It divides the rows just as scikit-learn's midpoint does."""
    for step in ROUND_STEPS:
        first, last = math.floor(over / step) + 1, math.floor(at_most / step)
        if first <= last:
            return float((first + last) // 2 * step)
    return float(at_most)
