"""The live models applied to moments: a chance for each risk, and the pattern that the moment falls under."""

from collections.abc import Callable

import numpy as np
from msgspec import Struct, field

from core.analysis.risk import Risk
from core.arrays import Floats, Ints
from core.features.columns import Columns
from core.features.names import Feature
from core.history import History
from models.common.doses import DoseTerms, shifted
from models.patterns.explanation import Finding, explain
from models.patterns.teacher import ColumnOf, Teacher
from models.patterns.tree import HIGHEST_CHANCE, Tree


class Population(Struct, frozen=True):
    """Each tuple has one entry for each Risk."""

    trees: tuple[Tree, ...]  # for a newcomer
    habit_trees: tuple[Tree, ...] = field(name="seasoned_trees")  # these also use the patient's habits
    teachers: tuple[Teacher, ...]


class Personal(Struct, frozen=True):
    """Exists once habits are known. A risk whose tree is None is served by the population's teacher and habit tree."""

    trees: tuple[Tree | None, ...]
    learned_until: int  # no tree has seen a reading later than this
    teachers: tuple[Teacher | None, ...] = (None,) * len(Risk)  # release 0.1.0 stored none with its trees


class Prediction:
    """`probability` has a row for each moment and a column for each Risk."""

    def __init__(self, columns: Columns, population: Population, personal: Personal | None) -> None:
        self._columns, self._trees = columns, trees(population, personal)
        self._doses = DoseTerms.at(columns.history, columns.moments)
        learned = np.array([chance(columns.__getitem__) for chance in learned_chances(population, personal)]).T
        self._learned = _short_of_certain(learned)
        high_log_odds, mg_dl = self._doses.high_log_odds(), columns[Feature.GLUCOSE]
        log_odds = np.array((self._doses.low_log_odds(), high_log_odds, high_log_odds)).T
        self._beyond = np.array([risk.beyond(mg_dl) for risk in Risk]).T
        with_doses = _short_of_certain(shifted(self._learned, log_odds))
        self.probability: Floats = np.where(self._beyond, HIGHEST_CHANCE, with_doses)

    def findings(self, row: int) -> tuple[Finding, Finding, Finding]:
        low, high, severe_high = (self._finding(row, column) for column in range(len(Risk)))
        return low, high, severe_high

    def _finding(self, row: int, column: int) -> Finding:
        chance, learned = self.probability.item(row, column), self._learned.item(row, column)
        doses = None if self._beyond[row, column] else self._doses.effect(row, chance, learned)
        return explain(self._trees[column], lambda feature: self._columns[feature].item(row), chance, doses)


def trees(population: Population, personal: Personal | None) -> tuple[Tree, Tree, Tree]:
    """The trees in service, in the order of Risk."""
    if personal is None:
        low, high, severe_high = population.trees
    else:
        low, high, severe_high = (
            own or shared for own, shared in zip(personal.trees, population.habit_trees, strict=True)
        )
    return low, high, severe_high


def learned_chances(population: Population, personal: Personal | None) -> list[Callable[[ColumnOf], Floats]]:
    """What gives each risk's chance before doses: a teacher, or the leaves of an own tree that came without one."""
    if personal is None:
        return [teacher.chance for teacher in population.teachers]
    return [
        own.chance if own else tree.chances if tree else shared.chance
        for own, tree, shared in zip(personal.teachers, personal.trees, population.teachers, strict=True)
    ]


def predict(history: History, moments: Ints, population: Population, personal: Personal | None) -> Prediction:
    return Prediction(Columns(history, moments), population, personal)


def _short_of_certain(chances: Floats) -> Floats:
    return np.minimum(np.maximum(chances, 1 - HIGHEST_CHANCE), HIGHEST_CHANCE)
