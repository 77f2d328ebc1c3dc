"""The risk of a low, a high and a severe high in the next meal's block, from trees that a patient can read."""

from core.analysis.risk import Risk
from models.patterns.examples import block_outcomes
from models.patterns.fit import fit_personal, fit_population
from models.patterns.outlook import Finding, Outlook, Personal, Population, predict, trees
from models.patterns.tree import Condition, Node, Split, Tree

__all__ = [
    "Condition",
    "Finding",
    "Node",
    "Outlook",
    "Personal",
    "Population",
    "Risk",
    "Split",
    "Tree",
    "block_outcomes",
    "fit_personal",
    "fit_population",
    "predict",
    "trees",
]
