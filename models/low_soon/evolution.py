"""Structured grammatical evolution with the settings of De La Cruz et al. A rule is scored on all rows at once."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from random import Random
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.history import History
from models.low_soon.grammar import Genotype, Grammar
from models.low_soon.rule import Rule
from models.low_soon.terms import read_terms

INDIVIDUALS = 200
GENERATIONS = 600
ELITE = 2
CROSSOVER = 0.75
GENE_SWAP = 0.25
MUTATION = 0.15
MOST_ROWS_A_CLASS = 2000
FITNESS_CACHE_SIZE = 20_000


def balanced_indices(low: Bools) -> Ints:
    """The indices of equally many rows of each class."""
    random = np.random.default_rng(0)
    each = min(int(low.sum()), int((~low).sum()), MOST_ROWS_A_CLASS)
    return np.concatenate([random.choice(np.flatnonzero(members), each, replace=False) for members in (low, ~low)])


def fitness(predicted: Bools, low: Bools) -> float:
    """One less the mean of accuracy and the F-measure: 0 is perfect."""
    hits, errors = int(np.count_nonzero(predicted & low)), int(np.count_nonzero(predicted != low))
    accuracy, f_measure = 1 - errors / len(low), 2 * hits / max(2 * hits + errors, 1)
    return 1 - (accuracy + f_measure) / 2


def balanced_sample(
    training_sets: Sequence[tuple[History, Ints, Bools]], names: Sequence[str]
) -> tuple[dict[str, Floats], Bools]:
    """Terms and classes to evolve on, from each patient's history, moments and their classes."""
    low = np.concatenate([own for _, _, own in training_sets])
    each = [read_terms(history, moments, names) for history, moments, _ in training_sets]
    chosen = balanced_indices(low)
    return {name: np.concatenate([own[name] for own in each])[chosen] for name in names}, low[chosen]


def evolve_rule(
    terms: Mapping[str, Floats], low: Bools, *, dynamic: bool = True, seed: int = 0, generations: int = GENERATIONS
) -> tuple[Rule, float]:
    """The best rule of one run, and its fitness."""
    score = lru_cache(FITNESS_CACHE_SIZE)(lambda rule: fitness(rule.holds(terms), low))
    return search(Grammar(list(terms), dynamic=dynamic), score, Random(seed), generations)


def search(grammar: Grammar, score: Callable[[Rule], float], random: Random, generations: int) -> tuple[Rule, float]:
    def evaluate(genotype: Genotype) -> _Individual:
        rule, used = grammar.decode(genotype, random)
        return _Individual(score(rule), sum(used.values()), rule, genotype, used)

    def tournament() -> _Individual:
        return min(random.choice(individuals), random.choice(individuals), key=_rank)

    individuals = [evaluate(grammar.random_genotype(random)) for _ in range(INDIVIDUALS)]
    for _ in range(generations):
        children = []
        for _ in range(INDIVIDUALS // 2):
            for genotype, used in _crossover(tournament(), tournament(), random):
                _mutate(genotype, used, grammar, random)
                children.append(evaluate(genotype))
        individuals = sorted(individuals, key=_rank)[:ELITE] + sorted(children, key=_rank)[:-ELITE]
    best = min(individuals, key=_rank)
    return best.rule, best.fitness


class _Individual(NamedTuple):
    fitness: float
    size: int
    rule: Rule
    genotype: Genotype
    used: dict[str, int]


def _rank(individual: _Individual) -> tuple[float, int]:
    """The sort key: fitness, and then the shorter rule."""
    return individual.fitness, individual.size


def _crossover(mother: _Individual, father: _Individual, random: Random) -> list[tuple[Genotype, dict[str, int]]]:
    """Uniform crossover of whole genes. Each child comes with how much of each gene was in use."""
    crossing = random.random() < CROSSOVER
    swapped = {symbol for symbol in mother.genotype if crossing and random.random() < GENE_SWAP}
    children = []
    for own, other in ((mother, father), (father, mother)):
        source = {symbol: other if symbol in swapped else own for symbol in own.genotype}
        genotype = {symbol: parent.genotype[symbol].copy() for symbol, parent in source.items()}
        children.append((genotype, {symbol: parent.used[symbol] for symbol, parent in source.items()}))
    return children


def _mutate(genotype: Genotype, used: dict[str, int], grammar: Grammar, random: Random) -> None:
    """Each gene may have one of its alleles in use drawn again."""
    for symbol, gene in genotype.items():
        if used[symbol] and random.random() < MUTATION:
            gene[random.randrange(used[symbol])] = random.randrange(len(grammar.productions[symbol]))
