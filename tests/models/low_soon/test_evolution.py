from random import Random

import numpy as np
import pytest
from sklearn.metrics import accuracy_score, f1_score

from models.low_soon.evolution import balanced_indices, evolve_rule, fitness
from models.low_soon.grammar import Grammar
from models.low_soon.rule import rule_of
from models.low_soon.terms import TERMS
from tests.forecasting import stored


def rule(text):
    return rule_of([float(token) if token[0].isdigit() else token for token in text.split()])


@pytest.mark.parametrize(
    ("text", "held"),
    [
        ("a - b * 2 == 4", True),
        ("( a - b ) * 2 == 14", True),
        ("a - b - b == 4", True),
        ("a / b * b >= a + 1", False),
        ("a < b and a < b or a > b", False),
        ("a > b or a < b and a < b", True),
        ("a / ( b - b ) > 9999", True),
        ("( a - a ) / ( b - b ) <= 1", False),
        ("a + missing > 0", False),
    ],
)
def test_a_rule_follows_precedence_nests_to_the_right_and_survives_division_by_zero(text, held):
    terms = {"a": np.array([10.0]), "b": np.array([3.0]), "missing": np.array([np.nan])}
    assert stored(rule(text)).holds(terms).tolist() == [held]


def test_a_rule_prints_as_it_is_computed():
    assert (
        str(rule("a - b * 2 < 4 and a + 1 > b or b + b == 1"))
        == "a - (b * 2.0) < 4.0 and (a + 1.0 > b or b + b == 1.0)"
    )


def test_a_term_is_looked_up_and_never_run():
    with pytest.raises(KeyError):
        rule("print(1) + 1 < 2").holds({})


@pytest.mark.parametrize("dynamic", [False, True])
def test_every_genotype_gives_one_rule_of_up_to_three_conditions_on_the_22_terms(dynamic):
    grammar, random = Grammar(list(TERMS), dynamic=dynamic), Random(0)
    genotypes = [grammar.random_genotype(random) for _ in range(300)]
    rules = [grammar.decode(genotype, random)[0] for genotype in genotypes]
    assert rules == [grammar.decode(genotype, Random(1))[0] for genotype in genotypes]
    assert {len(each.conditions) for each in rules} == {1, 2, 3}
    assert len({term for each in rules for term in each.terms()}) == 22


def test_a_static_genotype_is_long_enough_for_the_largest_rule_and_a_dynamic_one_stops_at_its_depth():
    longest = {}
    for dynamic in (False, True):
        grammar = Grammar(["a"], dynamic=dynamic)
        genotype = grammar.random_genotype(Random(0))
        for symbol, options in grammar.productions.items():
            widest = max(range(len(options)), key=lambda index: "".join(options[index]).count("expr"))
            genotype[symbol] = [widest] * (len(genotype[symbol]) if not dynamic else 1000)
        lengths = {symbol: len(gene) for symbol, gene in genotype.items()}
        decoded, used = grammar.decode(genotype, Random(0))
        assert all(used[symbol] <= length for symbol, length in lengths.items())
        longest[dynamic] = len(decoded.conditions[0].left)
    assert longest == {False: 2**5 - 1, True: 2**7 - 1}


def test_fitness_is_one_less_the_mean_of_accuracy_and_f_measure():
    said, low = np.random.default_rng(0).random((2, 200)) < 0.4
    assert fitness(said, low) == pytest.approx(1 - (accuracy_score(low, said) + f1_score(low, said)) / 2)


def test_balancing_keeps_all_of_the_rare_class_and_as_many_others():
    low = np.arange(100) < 7
    chosen = balanced_indices(low)
    assert len(set(chosen)) == 14 and low[chosen].sum() == 7


@pytest.mark.parametrize("dynamic", [False, True])
def test_evolution_finds_a_planted_rule_and_repeats_itself_from_its_seed(dynamic):
    a, b, noise = np.random.default_rng(0).uniform(0, 100, (3, 400))
    terms, low = {"a": a, "b": b, "noise": noise}, a + b < 85
    found, score = evolve_rule(terms, low, dynamic=dynamic, generations=40)
    assert score == fitness(found.holds(terms), low) < 0.05
    first, again, other = (evolve_rule(terms, low, dynamic=dynamic, seed=seed, generations=1) for seed in (0, 0, 1))
    assert first == again != other and first[1] > score
