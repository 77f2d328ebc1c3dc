"""The chart of a path through a decision tree, sized for a phone. Each branch not taken is drawn as one box."""

import textwrap
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from bot.charts import canvas, colours
from bot.wording.chances import never_certain
from bot.wording.localizer import Localizer, translatable
from bot.wording.patterns import node_label
from core.analysis.risk import Risk
from models.patterns import Tree

# In inches, from the top left.
WIDTH_INCHES = 5.4
PATH_LEFT, PATH_WIDTH = 0.18, 3.2
FOLD_LEFT, FOLD_WIDTH = 3.9, 1.32
TOP, BOX_HEIGHT_INCHES, GAP, LINE_HEIGHT = 0.9, 0.62, 0.36, 0.19
LETTERS_A_LINE = 32

_CHART_TITLES = {
    Risk.LOW: translatable("Chance of a low"),
    Risk.HIGH: translatable("Chance of a high"),
    Risk.SEVERE_HIGH: translatable("Chance of a severe high"),
}


def tree_png(localizer: Localizer, tree: Tree, leaf: int) -> bytes:
    """`leaf` may be an inner node, where the path stopped for want of a value."""
    path = tree.path(leaf)
    axes = Figure().add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    whose = localizer.say("Your own tree") if tree.personal else localizer.say("Everyone's tree, not yet personal")
    axes.text(
        PATH_LEFT, 0.2, localizer.say(_CHART_TITLES[tree.risk]), va="top", size=14, weight="bold", color=colours.INK
    )
    axes.text(PATH_LEFT, 0.5, whose, va="top", size=10, color=colours.MUTED)

    top = TOP
    for parent, child in pairwise(path):
        top += _draw_question(axes, localizer, tree, parent, child, top) + GAP
    end = tree.nodes[leaf]
    _draw_box(
        axes,
        PATH_LEFT,
        top,
        PATH_WIDTH,
        BOX_HEIGHT_INCHES + LINE_HEIGHT,
        colours.tint(tree.risk, end.probability),
        colours.INK,
    )
    middle = PATH_LEFT + PATH_WIDTH / 2
    note = localizer.say("The next answer is not known") if end.split else localizer.say("You are here")
    _draw_text(axes, middle, top + 0.3, never_certain(end.probability, localizer), 20, colours.INK, "bold")
    _draw_text(axes, middle, top + 0.62, note, 10, colours.INK)

    height = top + BOX_HEIGHT_INCHES + LINE_HEIGHT + PATH_LEFT
    axes.set(xlim=(0, WIDTH_INCHES), ylim=(height, 0))
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.set_size_inches(WIDTH_INCHES, height)
    return canvas.png(axes)


def leaf_probabilities(tree: Tree, index: int) -> list[float]:
    """The chances at all the leaves under a node."""
    node = tree.nodes[index]
    return (
        leaf_probabilities(tree, node.split.below) + leaf_probabilities(tree, node.split.above)
        if node.split
        else [node.probability]
    )


def _draw_question(axes: Axes, localizer: Localizer, tree: Tree, parent: int, child: int, top: float) -> float:
    """Draws one question with both its answers, and returns the height of its box."""
    split = tree.nodes[parent].split
    assert split is not None
    lines = textwrap.wrap(
        node_label(localizer, split).replace(f" {localizer.unit}", f"\xa0{localizer.unit}"), LETTERS_A_LINE
    )
    height = BOX_HEIGHT_INCHES + LINE_HEIGHT * max(len(lines) - 2, 0)
    middle, level, right = PATH_LEFT + PATH_WIDTH / 2, top + height / 2, PATH_LEFT + PATH_WIDTH
    _draw_box(axes, PATH_LEFT, top, PATH_WIDTH, height, "white", colours.BLUE)
    _draw_text(axes, middle, level, "\n".join(lines), 11.5, colours.INK)

    yes, no = localizer.say("Yes"), localizer.say("No")
    taken, other, other_index = (yes, no, split.above) if child == split.below else (no, yes, split.below)
    arrow = {"arrowstyle": "-|>", "color": colours.BLUE, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (middle, top + height + GAP), (middle, top + height), arrowprops=arrow)
    _draw_text(axes, middle + 0.3, top + height + GAP / 2, taken, 11.5, colours.BLUE, "bold")

    chances = leaf_probabilities(tree, other_index)
    least, most = never_certain(min(chances), localizer), never_certain(max(chances), localizer)
    fill = colours.tint(tree.risk, tree.nodes[other_index].probability)
    axes.plot((right, FOLD_LEFT), (level, level), color=colours.RULE, linewidth=1.5, zorder=0)
    _draw_text(axes, (right + FOLD_LEFT) / 2, level - 0.12, other, 9.5, colours.MUTED)
    _draw_box(axes, FOLD_LEFT, level - BOX_HEIGHT_INCHES / 2, FOLD_WIDTH, BOX_HEIGHT_INCHES, fill, colours.RULE)
    label = least if least == most else f"{least}–{most}"
    if len(chances) > 1:
        label += "\n" + localizer.count("{n} path", "{n} paths", len(chances))
    _draw_text(axes, FOLD_LEFT + FOLD_WIDTH / 2, level, label, 10, colours.INK)
    return height


def _draw_box(axes: Axes, left: float, top: float, width: float, height: float, fill: str, edge: str) -> None:
    rounded = "round,pad=0,rounding_size=0.08"
    axes.add_patch(FancyBboxPatch((left, top), width, height, rounded, facecolor=fill, edgecolor=edge, linewidth=1.5))


def _draw_text(axes: Axes, x: float, y: float, text: str, size: float, colour: str, weight: str = "normal") -> None:
    axes.text(x, y, text, ha="center", va="center", size=size, color=colour, weight=weight)
