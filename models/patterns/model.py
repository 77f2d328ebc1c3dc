"""The live trees applied to moments: a chance for each risk, and the path that led to it."""

from collections.abc import Callable

import numpy as np
from msgspec import Struct, field

from core.analysis.risk import Risk
from core.arrays import Floats, Ints
from core.features.columns import Columns
from core.features.names import Feature
from core.history import History
from models.patterns.explanation import Finding, explain
from models.patterns.teacher import Teacher
from models.patterns.tree import Tree


class Population(Struct, frozen=True):
    """Each tuple has one entry for each Risk."""

    trees: tuple[Tree, ...]  # for a newcomer
    habit_trees: tuple[Tree, ...] = field(name="seasoned_trees")  # these also use the patient's habits
    teachers: tuple[Teacher, ...]


class Personal(Struct, frozen=True):
    """Exists once habits are known. A risk whose tree is None is served by the population's habit tree."""

    trees: tuple[Tree | None, ...]
    learned_until: int  # no tree has seen a reading later than this


class Prediction:
    """`probability` has a row for each moment and a column for each Risk."""

    def __init__(self, columns: Columns, served: tuple[Tree, Tree, Tree]) -> None:
        self._columns, self._trees = columns, served
        rows = map(self._values, range(len(columns.moments)))
        self._leaves = [[tree.descend(row) for tree in served] for row in rows]
        chances = [tree.nodes[leaf].probability for row in self._leaves for tree, leaf in zip(served, row, strict=True)]
        self.probability: Floats = np.array(chances).reshape(-1, len(Risk))

    def findings(self, row: int) -> tuple[Finding, Finding, Finding]:
        low, high, severe_high = (
            explain(tree, leaf, self._values(row)) for tree, leaf in zip(self._trees, self._leaves[row], strict=True)
        )
        return low, high, severe_high

    def _values(self, row: int) -> Callable[[Feature], float]:
        return lambda feature: self._columns[feature].item(row)


def trees(population: Population, personal: Personal | None) -> tuple[Tree, Tree, Tree]:
    """The trees in service, in the order of Risk."""
    if personal is None:
        low, high, severe_high = population.trees
    else:
        low, high, severe_high = (
            own or shared for own, shared in zip(personal.trees, population.habit_trees, strict=True)
        )
    return low, high, severe_high


def predict(history: History, moments: Ints, population: Population, personal: Personal | None) -> Prediction:
    return Prediction(Columns(history, moments), trees(population, personal))
