"""Pattern models of release 0.1.0, which also asked about today's log."""

import numpy as np
from msgspec.structs import replace

from core.features.names import Feature
from models.patterns.constraints import DIRECTIONS
from models.patterns.model import Personal, Population
from models.patterns.teacher import Teacher
from models.patterns.tree import Tree

# Blocks are cut at logged meals, so even a block's glucose changes with an entry.
FROM_THE_LOG = frozenset(
    (
        *(feature for feature in Feature if feature.startswith("block_")),
        Feature.OVERLAPPED,
        Feature.MINUTES_SINCE_MEAL,
        Feature.LAST_MEAL_HOUR,
        Feature.DAY_CARBS,
        Feature.DAY_INSULIN,
        Feature.INSULIN_ON_BOARD,
        Feature.CARBS_ON_BOARD,
    )
)


def upgrade_population(population: Population) -> Population:
    return Population(
        tuple(map(_without_log, population.trees)),
        tuple(map(_without_log, population.habit_trees)),
        tuple(map(_on_live_features, population.teachers)),
    )


def upgrade_personal(personal: Personal) -> Personal:
    return replace(personal, trees=tuple(tree and _without_log(tree) for tree in personal.trees))


def _without_log(tree: Tree) -> Tree:
    """The tree with each question about the log replaced by the branch that most moments took."""
    if not any(node.split and node.split.feature in FROM_THE_LOG for node in tree.nodes):
        return tree
    nodes = [tree.nodes[0]]
    for index, node in enumerate(nodes):  # grows as children are added
        split = node.split
        while split and split.feature in FROM_THE_LOG:
            split = max(tree.nodes[split.below], tree.nodes[split.above], key=lambda child: child.share).split
        if split:
            # In their old order, which says which child of a gated root is which.
            children = sorted((split.below, split.above))
            below, above = (len(nodes) + children.index(child) for child in (split.below, split.above))
            nodes += (tree.nodes[child] for child in children)
            split = replace(split, below=below, above=above)
        nodes[index] = replace(node, split=split)
    return replace(tree, nodes=tuple(nodes))


def _on_live_features(teacher: Teacher) -> Teacher:
    """A feature that is left out counts as average, where its term is zero."""
    kept = np.array([feature in DIRECTIONS[teacher.risk] for feature in teacher.features])
    weights = np.delete(teacher.weights, 1 + np.flatnonzero(~kept))
    features = tuple(feature for feature in teacher.features if feature in DIRECTIONS[teacher.risk])
    return Teacher(teacher.risk, features, teacher.centre[kept], teacher.scale[kept], weights)
