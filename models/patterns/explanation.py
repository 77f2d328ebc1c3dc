"""What one tree says at one moment: the chance, the conditions on its path, and whether it is worth an alert."""

import math
from collections.abc import Callable

from msgspec import Struct
from msgspec.structs import replace

from core.analysis.risk import Risk
from core.features.days import USUAL_RATE
from core.features.names import Feature
from models.common.doses import DoseEffect
from models.patterns.tree import Condition, Tree


class AlertThreshold(Struct, frozen=True):
    """The least chance, and the least odds ratio, that are worth an alert."""

    chance: float
    odds_ratio: float  # to the patient's ordinary chance


ALERT_THRESHOLDS = {
    Risk.LOW: AlertThreshold(0.2, odds_ratio=1.75),
    Risk.HIGH: AlertThreshold(0.75, odds_ratio=1.4),
    Risk.SEVERE_HIGH: AlertThreshold(0.4, odds_ratio=1.7),
}
LEAST_OVER_USUAL = 0.05
MOST_USUAL_RATE = 0.8  # what usually happens this often at a time of day is a matter for the report, not for an alert


class Finding(Struct, frozen=True):
    risk: Risk
    probability: float  # that of the leaf
    usual: float | None  # the patient's own rate at this time of day; None in their first days
    personal: bool
    leaf: int  # an index into the tree's nodes; an inner node if the value that it asks for is unknown
    conditions: tuple[Condition, ...]  # at most four, those that raise the risk most coming first
    raised: bool  # worth an alert; never once the limit is reached
    pattern: str
    leaf_chance: float | None = None  # None in what release 0.1.0 stored, where it was the probability
    doses: DoseEffect | None = None

    @property
    def pattern_chance(self) -> float:
        """The chance over all moments with this pattern."""
        return self.probability if self.leaf_chance is None else self.leaf_chance

    @property
    def reasons(self) -> tuple[Condition, ...]:
        """The conditions that speak for the risk. The others hold too, but they are no reason to expect it."""
        return tuple(condition for condition in self.conditions if condition.raises)


def explain(tree: Tree, leaf: int, value_of: Callable[[Feature], float]) -> Finding:
    probability, percent = tree.nodes[leaf].probability, value_of(USUAL_RATE[tree.risk])
    usual = None if math.isnan(percent) else percent / 100
    conditions = tuple(replace(each, value=value_of(each.feature)) for each in tree.conditions(leaf))
    raised = (
        leaf > tree.start and any(each.raises for each in conditions) and _is_worth_an_alert(tree, probability, usual)
    )
    return Finding(tree.risk, probability, usual, tree.personal, leaf, conditions, raised, tree.pattern(leaf))


def _is_worth_an_alert(tree: Tree, chance: float, usual: float | None) -> bool:
    """Three weeks' rate at one time of day is noisy, so the ordinary chance lies halfway to that of all meals."""
    threshold, all_meals = ALERT_THRESHOLDS[tree.risk], tree.nodes[tree.start].probability
    usual = all_meals if usual is None else usual
    ordinary = (usual + all_meals) / 2
    high_enough = chance >= max(threshold.chance, usual + LEAST_OVER_USUAL) and usual < MOST_USUAL_RATE
    return high_enough and chance * (1 - ordinary) >= threshold.odds_ratio * ordinary * (1 - chance)
