from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from bot.report.tree_layout import LEVEL_STEP, MOST_LEVELS, WIDTH, layouts
from core.analysis.risk import Risk
from core.features.names import Feature
from models.patterns import Node, Split, Tree


def grown(choices):
    nodes = [Node(0.5, 1)]
    for choice in choices:
        leaves = Tree(Risk.LOW, tuple(nodes)).leaves()
        nodes[leaves[choice % len(leaves)]] = Node(0.5, 1, Split(Feature.GLUCOSE, 100, len(nodes), len(nodes) + 1))
        nodes += [Node(0.5, 1)] * 2
    return Tree(Risk.LOW, tuple(nodes))


@given(st.lists(st.integers(-3, 50), max_size=40))
def test_any_tree_is_drawn_whole_inside_the_page_and_without_overlap(choices):
    tree = grown(choices)
    drawings = layouts(tree)
    whole = [
        place.node for places in drawings for place in places if place.branches or not tree.nodes[place.node].split
    ]
    assert sorted(whole) == list(range(len(tree.nodes)))
    for places in drawings:
        for place in places:
            assert place.width / 2 <= place.centre <= WIDTH - place.width / 2
            assert place.top < MOST_LEVELS * LEVEL_STEP
        for one, other in combinations(places, 2):
            assert one.top != other.top or abs(one.centre - other.centre) > (one.width + other.width) / 2


def test_the_deepest_tree_of_the_papers_settings_is_one_drawing():
    assert len(layouts(grown([-1, -1, -1, -1, -1, 0, 0, 0, 0]))) == 1
