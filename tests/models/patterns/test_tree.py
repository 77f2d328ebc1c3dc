import math

import numpy as np

from core.features.names import Feature
from models.patterns import Condition, Node, Risk, Split, Tree

NODES = (
    Node(0.5, 1, Split(Feature.GLUCOSE, 180, 2, 1)),
    Node(0.99, 0.2),
    Node(0.4, 0.8, Split(Feature.WEEKDAY, 5, 3, 4)),
    Node(0.3, 0.6, Split(Feature.GLUCOSE, 135, 5, 6)),
    Node(0.7, 0.2),
    Node(0.1, 0.4),
    Node(0.7, 0.2),
)
TREE = Tree(Risk.HIGH, NODES)


def test_two_rules_on_one_feature_merge_and_what_raises_the_risk_comes_first():
    assert TREE.conditions(6) == (
        Condition(Feature.GLUCOSE, 135, 180, raises=True),
        Condition(Feature.WEEKDAY, None, 5, raises=False),
    )


def test_a_gate_is_a_condition_only_of_its_own_children():
    gated = Tree(Risk.HIGH, NODES, gated=True)
    assert [gated.pattern(leaf) for leaf in (1, 4)] == ["high:glucose=180..", "high:weekday=5.."]


def test_the_same_conditions_in_another_order_are_the_same_pattern():
    other = (
        Node(0.5, 1, Split(Feature.WEEKDAY, 5.0, 1, 2)),
        Node(0.5, 0.5),
        Node(0.5, 0.5, Split(Feature.GLUCOSE, 180.0, 3, 4)),
        Node(0.1, 0.3),
        Node(0.9, 0.2),
    )
    assert Tree(Risk.HIGH, other).pattern(3) == TREE.pattern(4) == "high:glucose=..180,weekday=5.."


def test_a_threshold_goes_above_and_an_unknown_value_ends_the_path():
    rows = [(134.9, 0), (135, 0), (180, 0), (100, 5), (100, math.nan), (math.nan, 0)]
    named = [dict(zip((Feature.GLUCOSE, Feature.WEEKDAY), row, strict=True)) for row in rows]
    assert [TREE.descend(row.get) for row in named] == [5, 6, 1, 4, 2, 0]
    assert TREE.reached(lambda feature: np.array([row[feature] for row in named])).tolist() == [5, 6, 1, 4, 2, 0]
