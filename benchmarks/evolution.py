"""Time one run of grammatical evolution, 200 rules × 600 generations, static and dynamic, on a simulated patient.

    python benchmarks/evolution.py

The baseline is the same search with each rule scored row by row in plain Python. It runs for two generations and is
scaled up. Exits with 1 if a run takes over a minute of CPU time, or if the two searches disagree.
"""

import sys
import time
from random import Random

import numpy as np

from core.history import History
from glycast.demo.simulation import simulate
from models.low_soon.evolution import GENERATIONS, INDIVIDUALS, evolve_rule, fitness, search
from models.low_soon.grammar import Grammar
from models.low_soon.rule import OPERATORS, RELATIONS, Expression, Rule
from models.low_soon.terms import TERMS, classes, read_terms

MOST_CPU_SECONDS = 60
ROWS = 4000  # the most that a rule is ever evolved on
BASELINE_GENERATIONS = 2
ARITHMETIC = {
    "+": float.__add__,
    "-": float.__sub__,
    "*": float.__mul__,
    "/": lambda a, b: a / b if b else a * float("inf"),
}


def value_in(row: dict[str, float], expression: Expression) -> float:
    stack: list[float] = []
    for token in expression:
        if token in OPERATORS:
            right = stack.pop()
            stack[-1] = ARITHMETIC[token](stack[-1], right)
        else:
            stack.append(row[token] if isinstance(token, str) else token)
    return stack[0]


def holds_in(row: dict[str, float], rule: Rule) -> bool:
    for condition, join in zip(rule.conditions, (*rule.joins, None), strict=True):
        held = RELATIONS[condition.relation](value_in(row, condition.left), value_in(row, condition.right))
        if held == (join == "or"):
            break
    return held


def main() -> int:
    history = History.of(simulate(15))
    moments = classes(history.glucose)[0][-ROWS:]
    terms = read_terms(history, moments, list(TERMS))
    later = history.glucose.held(moments + 1800, 0)
    low = later <= np.median(later)  # balanced classes, which the patient's few lows would not fill
    rows = [dict(zip(terms, row, strict=True)) for row in np.column_stack(list(terms.values())).tolist()]

    def row_by_row(rule: Rule) -> float:
        return fitness(np.array([holds_in(row, rule) for row in rows]), low)

    print(f"{INDIVIDUALS} rules × {GENERATIONS} generations on {len(rows)} rows, in CPU seconds")
    print(f"{'':<10}{'arrays':>8}{'row by row':>12}{'fitness':>9}")
    passed = True
    for name, dynamic in (("static", False), ("dynamic", True)):
        start = time.process_time()
        _, best = evolve_rule(terms, low, dynamic=dynamic)
        middle = time.process_time()
        plain = search(Grammar(list(terms), dynamic=dynamic), row_by_row, Random(0), BASELINE_GENERATIONS)
        baseline = (time.process_time() - middle) * (GENERATIONS + 1) / (BASELINE_GENERATIONS + 1)
        print(f"{name:<10}{middle - start:>8.1f}{baseline:>12.0f}{best:>9.3f}", flush=True)
        agree = plain == evolve_rule(terms, low, dynamic=dynamic, generations=BASELINE_GENERATIONS)
        passed &= agree and middle - start <= MOST_CPU_SECONDS
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
