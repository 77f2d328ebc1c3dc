"""Growing a regression tree whose every path can be said in a sentence.

scikit-learn cannot cut only at round numbers, nor cap the number of different features on a path. With that cap a
path may return to a feature and narrow it, which gives finer leaves at no cost in words.
"""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from core.arrays import Floats, Ints
from core.features.names import Feature
from core.risk import Risk
from models.patterns.physiology import DIRECTIONS, thresholds
from models.patterns.tree import Node, Split, Tree

MOST_CONDITIONS = 4
MOST_LEAVES = 24
LEAST_LEAF_SHARE = 0.015
LEAST_STEP = 0.02  # between the chances of two siblings
MOST_UNKNOWN_SHARE = 0.03  # of a node's weight may lack the value that it asks for
SUREST = 0.99


@dataclass(frozen=True)
class _Cut:
    gain: float
    column: int
    bin: int  # the last one below the threshold
    rows: Ints
    used: frozenset[int]


def grow(risk: Risk, values: dict[Feature, Floats], target: Floats, weight: Floats, *, personal: bool) -> Tree:
    """Best split first. The root sets apart the moments that are beyond the limit already."""
    grower = _Grower(risk, values, target, weight / weight.sum())
    beyond = (
        values[Feature.GLUCOSE] < risk.limit_mg_dl if risk is Risk.LOW else values[Feature.GLUCOSE] >= risk.limit_mg_dl
    )
    children = (1, 2) if risk is Risk.LOW else (2, 1)
    nodes = [
        replace(grower.leaf(np.arange(len(target))), split=Split(Feature.GLUCOSE, float(risk.limit_mg_dl), *children)),
        Node(SUREST, float(grower.weight[beyond].sum())),
        grower.leaf(np.flatnonzero(~beyond)),
    ]
    cuts = {2: grower.best_cut(np.flatnonzero(~beyond), frozenset({grower.features.index(Feature.GLUCOSE)}))}
    while len(cuts) + 1 < MOST_LEAVES:
        index = max(cuts, key=lambda index: cuts[index].gain)
        if (cut := cuts.pop(index)).gain <= 0:
            break
        feature, bins = grower.features[cut.column], grower.bins[cut.rows, cut.column]
        split = Split(feature, float(thresholds(feature)[cut.bin]), len(nodes), len(nodes) + 1)
        nodes[index] = replace(nodes[index], split=split)
        for rows in (cut.rows[bins <= cut.bin], cut.rows[(bins > cut.bin) & (bins < grower.unknown)]):
            cuts[len(nodes)] = grower.best_cut(rows, cut.used | {cut.column})
            nodes.append(grower.leaf(rows))
    return Tree(risk, tuple(nodes), personal)


class _Grower:
    def __init__(self, risk: Risk, values: dict[Feature, Floats], target: Floats, weight: Floats) -> None:
        self.target, self.weight = target, weight
        self.features = [feature for feature in DIRECTIONS[risk] if feature in values]
        self.directions = np.array([DIRECTIONS[risk][feature] for feature in self.features])[:, None]
        self.unknown = 1 + max(len(thresholds(feature)) for feature in self.features)  # the last bin
        self.bins = np.column_stack([self._binned(feature, values[feature]) for feature in self.features])

    def leaf(self, rows: Ints) -> Node:
        share = float(self.weight[rows].sum())
        chance = float((self.weight[rows] * self.target[rows]).sum()) / share
        return Node(round(min(max(chance, 1 - SUREST), SUREST), 3), share)

    def best_cut(self, rows: Ints, used: frozenset[int]) -> _Cut:
        weight, total = self._histogram(rows, self.weight), self._histogram(rows, self.weight * self.target)
        below, below_total = weight[:, :-1].cumsum(axis=1), total[:, :-1].cumsum(axis=1)
        above, above_total = below[:, -1:] - below, below_total[:, -1:] - below_total
        allowed = (below >= LEAST_LEAF_SHARE) & (above >= LEAST_LEAF_SHARE)
        step = above_total / np.where(allowed, above, 1) - below_total / np.where(allowed, below, 1)
        allowed &= (abs(step) >= LEAST_STEP) & (step * self.directions >= 0)
        allowed &= weight[:, -1:] <= MOST_UNKNOWN_SHARE * weight[0].sum()
        if len(used) == MOST_CONDITIONS:
            allowed[~np.isin(np.arange(len(self.features)), list(used))] = False
        gain = np.where(allowed, step**2 * below * above / weight[0].sum(), 0)
        column, last_bin = np.unravel_index(gain.argmax(), gain.shape)
        return _Cut(float(gain.max()), int(column), int(last_bin), rows, used)

    def _binned(self, feature: Feature, values: Floats) -> Ints:
        return np.where(np.isnan(values), self.unknown, thresholds(feature).searchsorted(values, side="right"))

    def _histogram(self, rows: Ints, weights: Floats) -> Floats:
        """A row for each feature and a column for each bin."""
        features, bins = len(self.features), self.unknown + 1
        cells = (self.bins[rows] + np.arange(features) * bins).ravel()
        return (
            np.bincount(cells, weights[rows].repeat(features), features * bins)
            .reshape(features, bins)
            .astype(np.float64)
        )
