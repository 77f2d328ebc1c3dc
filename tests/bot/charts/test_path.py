from msgspec.structs import replace

from bot.charts import tree_png
from bot.wording.localizer import Localizer
from core.analysis.risk import Risk
from core.features.names import Feature
from models.common.doses import DoseEffect
from models.patterns import Finding, Node, Split, Tree

TREE = Tree(
    Risk.LOW,
    (
        Node(0.2, 1, Split(Feature.GLUCOSE, 140, 1, 2)),
        Node(0.3, 0.5, Split(Feature.GLUCOSE, 105, 3, 4)),
        Node(0.1, 0.5),
        Node(0.45, 0.2),
        Node(0.2, 0.3),
    ),
)
FINDING = Finding(Risk.LOW, 0.45, None, True, 3, TREE.conditions(3), True, TREE.pattern(3))


def written(monkeypatch, finding):
    monkeypatch.setattr("bot.charts.canvas.png", lambda axes: [each.get_text() for each in axes.texts])
    return [text for text in tree_png(Localizer(), TREE, finding) if text][2:]


def test_the_questions_about_one_feature_are_shown_as_one_condition(monkeypatch):
    assert written(monkeypatch, FINDING) == [
        *("20%", "Before any meal"),
        *("↑", "You are under 105\xa0mg/dL now", "↑ raises the chance, ↓ lowers it"),
        *("45%", "At moments like this"),
    ]


def test_the_picture_ends_on_the_chance_that_was_stated(monkeypatch):
    finding = replace(FINDING, probability=0.8, leaf_chance=0.45, doses=DoseEffect(12, 20, 0.4))
    assert [text for text in written(monkeypatch, finding) if "%" in text] == ["20%", "45%", "40%", "80%"]
