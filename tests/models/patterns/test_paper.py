import msgspec
import pytest

from core import formats
from core.analysis.periods import Flaw
from core.clock import DAY
from core.errors import InputError
from core.events import Kind
from core.features.names import Feature
from core.history import History
from glycast.demo.simulation import MONDAY, simulate
from models.patterns import Condition, Risk
from models.patterns.paper import Description, Options, describe, roundest
from tests.meal_logs import high_at_weekends, planted

BY_WEEKDAY = Options(features=(Feature.WEEKDAY,), depth=1)


@pytest.fixture(scope="module")
def simulated():
    return History.of(simulate(21, sensor_minutes=15))


def test_a_planted_pattern_is_found_and_holds_on_later_days():
    (pattern,) = describe(planted(28, high_at_weekends), BY_WEEKDAY).patterns
    assert (pattern.risk, pattern.conditions) == (Risk.HIGH, (Condition(Feature.WEEKDAY, 5, None, raises=True),))
    assert pattern.impurity == pytest.approx(2 * pattern.positives * pattern.negatives / pattern.samples**2)
    assert pattern.later.came_true == pattern.later.blocks > 0
    assert pattern.later.usual < 0.4


def test_a_pattern_that_stopped_is_shown_to_have_failed():
    history = planted(28, lambda day, weekday, hour: high_at_weekends(day, weekday, hour) if day < 21 else 140)
    (pattern,) = describe(history, BY_WEEKDAY).patterns
    assert pattern.later.blocks > pattern.later.came_true == 0


def test_the_trees_do_not_see_the_days_held_out():
    usual = describe(planted(28, high_at_weekends))
    cut_day = (usual.held_out_from - MONDAY) // DAY
    changed = planted(28, lambda day, weekday, hour: 50 if day > cut_day else high_at_weekends(day, weekday, hour))
    assert describe(changed).trees == usual.trees


def test_the_options_bound_the_trees_and_the_patterns(simulated):
    options = Options(depth=2, leaf_share=0.2, impurity_limit=0.5, held_out_share=0)
    loose = describe(simulated, options)
    for tree in loose.trees:
        assert all(len(tree.path(leaf)) <= 3 and tree.nodes[leaf].share >= 0.2 for leaf in tree.leaves())
    assert all(pattern.later is None for pattern in loose.patterns)
    strict = describe(simulated, msgspec.structs.replace(options, impurity_limit=0.2))
    assert strict.patterns == tuple(each for each in loose.patterns if each.impurity <= 0.2) != loose.patterns


@pytest.mark.parametrize(
    "wrong",
    [
        {"features": ()},
        {"features": (Feature.TREND,)},
        {"depth": 0},
        {"leaf_share": 0.6},
        {"impurity_limit": -1},
        {"held_out_share": 1},
    ],
)
def test_impossible_options_are_refused(wrong):
    with pytest.raises(InputError):
        Options(**wrong)


def test_too_little_to_learn_from_gives_a_warning_and_no_trees(simulated):
    records = {
        Flaw.NO_READINGS: History.of([]),
        Flaw.NO_MEALS: History(simulated.zone, {Kind.GLUCOSE: simulated.glucose}),
        Flaw.SHORT_PERIODS: simulated.between(0, MONDAY + DAY // 2),
        Flaw.FEW_BLOCKS: simulated.between(0, MONDAY + DAY + DAY // 2),
    }
    for flaw, history in records.items():
        description = describe(history)
        assert flaw in [warning.flaw for warning in description.warnings]
        assert description.trees == description.patterns == ()


def test_a_description_survives_json(simulated):
    description = describe(simulated)
    assert msgspec.json.decode(msgspec.json.encode(description), type=Description) == description


@pytest.mark.parametrize(
    ("over", "at_most", "expected"), [(131, 138, 135), (176, 183, 180), (100, 101, 101), (2, 2.5, 2.5), (-12, -7, -10)]
)
def test_a_threshold_is_the_roundest_that_divides_the_same_rows(over, at_most, expected):
    assert roundest(over, at_most) == expected


def test_the_papers_first_patient_has_a_pure_low_pattern_over_a_quarter_of_the_rows(real_data):
    parsed = formats.read((real_data / "exports/freestyle-paper-patient-1.txt").read_bytes(), formats.Options())
    widest = describe(History.of(parsed.events), Options(held_out_share=0)).patterns[0]
    assert (widest.risk, widest.impurity) == (Risk.LOW, 0)
    assert widest.sample_share == pytest.approx(0.2578, abs=0.02)  # its Table 5
