"""Growing a regression tree whose every path can be said in a sentence.

scikit-learn cannot cut only at round numbers, nor cap the number of different features on a path. With that cap a
path may return to a feature and narrow it, which gives finer leaves at no cost in words.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from core.arrays import Floats, Ints
from core.features.names import Feature
from core.risk import Risk
from models.patterns.examples import Examples
from models.patterns.physiology import DIRECTIONS, thresholds
from models.patterns.tree import Node, Split, Tree

MOST_CONDITIONS = 4
MOST_LEAVES = 40
LEAST_LEAF_SHARE = 0.008
LEAST_STEP = 0.01  # between the chances of two siblings
MOST_UNKNOWN_SHARE = 0.05  # of a node's weight may lack the value that it asks for
LOYALTY = 1.3  # how much better a split must be to oust the earlier tree's, whose patterns have a track record
SUREST = 0.99


@dataclass(frozen=True)
class _Bud:
    """A leaf, and the best way to split it."""

    rows: Ints
    used: frozenset[Feature]
    earlier: Split | None  # what the earlier tree did with the same path
    feature: Feature
    threshold: float
    gain: float


def grow(
    risk: Risk, examples: Examples, chance: Floats, features: Collection[Feature], earlier: Tree | None = None
) -> Tree:
    """A tree that imitates `chance`, best split first. Its root sets apart the moments at or beyond the limit."""
    grower = _Grower(risk, examples, chance, features)
    glucose, limit = examples.column(Feature.GLUCOSE), float(risk.limit_mg_dl)
    within = np.flatnonzero(glucose >= limit if risk is Risk.LOW else glucose < limit)
    rest = grower.leaf(within)
    root = Split(Feature.GLUCOSE, limit, *((1, 2) if risk is Risk.LOW else (2, 1)))
    overall = rest.share * rest.probability + (1 - rest.share) * SUREST
    nodes = [Node(round(overall, 3), 1, root), Node(SUREST, 1 - rest.share), rest]
    buds = {2: grower.bud(within, frozenset(), earlier.nodes[2].split if earlier else None)}
    while len(buds) + 1 < MOST_LEAVES:
        index = max(buds, key=lambda index: buds[index].gain)
        if (bud := buds.pop(index)).gain <= 0:
            break
        nodes[index] = replace(nodes[index], split=Split(bud.feature, bud.threshold, len(nodes), len(nodes) + 1))
        values, before = examples.column(bud.feature)[bud.rows], [None, None]
        if earlier and bud.earlier and (bud.earlier.feature, bud.earlier.threshold) == (bud.feature, bud.threshold):
            before = [earlier.nodes[bud.earlier.below].split, earlier.nodes[bud.earlier.above].split]
        for side, split in zip((values < bud.threshold, values >= bud.threshold), before, strict=True):
            buds[len(nodes)] = grower.bud(bud.rows[side], bud.used | {bud.feature}, split)
            nodes.append(grower.leaf(bud.rows[side]))
    return Tree(risk, tuple(nodes), gated=True)


class _Grower:
    def __init__(self, risk: Risk, examples: Examples, chance: Floats, features: Collection[Feature]) -> None:
        self.weight = examples.weight / examples.weight.sum()
        self.weighted_chance = self.weight * chance
        self.features = [feature for feature in DIRECTIONS[risk] if feature in features]
        self.directions = np.array([DIRECTIONS[risk][feature] for feature in self.features])[:, None]
        self.bins = 2 + max(len(thresholds(feature)) for feature in self.features)  # the last is for unknown values
        binned = np.column_stack([self._binned(feature, examples.column(feature)) for feature in self.features])
        self.cells = binned + np.arange(len(self.features)) * self.bins

    def leaf(self, rows: Ints) -> Node:
        share = float(self.weight[rows].sum())
        chance = float(self.weighted_chance[rows].sum()) / share
        return Node(round(min(max(chance, 1 - SUREST), SUREST), 3), share)

    def bud(self, rows: Ints, used: frozenset[Feature], earlier: Split | None) -> _Bud:
        gain = self._gains(rows)
        if len(used) == MOST_CONDITIONS:
            gain[[feature not in used for feature in self.features]] = 0
        if earlier and earlier.feature in self.features:
            gain[self.features.index(earlier.feature), thresholds(earlier.feature).searchsorted(earlier.threshold)] *= (
                LOYALTY
            )
        row, column = np.unravel_index(gain.argmax(), gain.shape)
        return _Bud(rows, used, earlier, self.features[row], float(thresholds(self.features[row])[column]), gain.max())

    def _gains(self, rows: Ints) -> Floats:
        """The fall in squared error, by feature and threshold; 0 where a split is not allowed."""
        weight, total = self._histogram(rows, self.weight), self._histogram(rows, self.weighted_chance)
        below, below_total = weight[:, :-1].cumsum(axis=1), total[:, :-1].cumsum(axis=1)
        above, above_total = below[:, -1:] - below, below_total[:, -1:] - below_total
        allowed = (below >= LEAST_LEAF_SHARE) & (above >= LEAST_LEAF_SHARE)
        step = above_total / np.where(allowed, above, 1) - below_total / np.where(allowed, below, 1)
        allowed &= (abs(step) >= LEAST_STEP) & (step * self.directions >= 0)
        allowed &= weight[:, -1:] <= MOST_UNKNOWN_SHARE * weight[0].sum()
        return np.where(allowed, step**2 * below * above / weight[0].sum(), 0)

    def _binned(self, feature: Feature, values: Floats) -> Ints:
        return np.where(np.isnan(values), self.bins - 1, thresholds(feature).searchsorted(values, side="right"))

    def _histogram(self, rows: Ints, weights: Floats) -> Floats:
        """A row for each feature and a column for each bin."""
        features = len(self.features)
        sums = np.bincount(self.cells[rows].ravel(), weights[rows].repeat(features), features * self.bins)
        return sums.reshape(features, self.bins).astype(np.float64)
