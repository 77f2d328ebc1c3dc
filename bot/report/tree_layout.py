"""Where a tree's nodes go on the page, in millimetres. A tree too large for one drawing continues in others."""

from collections import deque
from collections.abc import Callable

from msgspec import Struct

from models.patterns import Tree

WIDTH = 180
MOST_ENDS = 10
MOST_LEVELS = 6
# Two questions on one level are at least two ends apart, and a question and an end at least one and a half.
END_WIDTH = WIDTH / MOST_ENDS - 1
QUESTION_WIDTH = 2 * WIDTH / MOST_ENDS - 1.5
WIDEST_END_STEP = 26
BOX_HEIGHT = 15
LEVEL_STEP = 20.5


class Place(Struct, frozen=True):
    node: int
    centre: float
    top: float
    width: float
    branches: tuple[float, float] | None  # the centres of its children, if they are in this drawing


class Box(Struct, frozen=True):
    place: Place
    colour: str
    headline: str
    lines: tuple[str, ...]
    tag: str = ""


class Drawing(Struct, frozen=True):
    boxes: list[Box]
    yes: str
    no: str


def layouts(tree: Tree) -> list[list[Place]]:
    """Each drawing begins with its root. A question without branches is the root of a later one."""
    roots, found = deque([0]), []
    while roots:
        places = _placed(tree, roots[0], _opened(tree, roots.popleft()).__contains__)
        roots += [place.node for place in places if tree.nodes[place.node].split and not place.branches]
        found.append(places)
    return found


def _opened(tree: Tree, root: int) -> set[int]:
    """The questions whose branches fit into one drawing, taken level by level."""
    waiting, opened = deque([(root, 1)]), set[int]()
    while waiting and len(opened) < MOST_ENDS - 1:
        index, level = waiting.popleft()
        if (split := tree.nodes[index].split) and level < MOST_LEVELS:
            opened.add(index)
            waiting += [(split.below, level + 1), (split.above, level + 1)]
    return opened


def _placed(tree: Tree, root: int, is_open: Callable[[int], bool]) -> list[Place]:
    def ends(index: int) -> int:
        split = tree.nodes[index].split
        return ends(split.below) + ends(split.above) if split and is_open(index) else 1

    step = min(WIDTH / ends(root), WIDEST_END_STEP)
    scale = step * MOST_ENDS / WIDTH

    def place(index: int, left: float, top: float) -> list[Place]:
        split = tree.nodes[index].split
        if split is None or not is_open(index):
            return [Place(index, left + step / 2, top, END_WIDTH * scale, None)]
        yes = place(split.below, left, top + LEVEL_STEP)
        no = place(split.above, left + step * ends(split.below), top + LEVEL_STEP)
        branches = (yes[0].centre, no[0].centre)
        return [Place(index, sum(branches) / 2, top, QUESTION_WIDTH * scale, branches), *yes, *no]

    return place(root, (WIDTH - step * ends(root)) / 2, 0)
