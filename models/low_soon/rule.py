"""An evolved rule as data: up to three comparisons of arithmetic on the last two hours. Nothing here runs as code."""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from msgspec import Struct

from core.arrays import Bools, Floats

Expression = tuple[str | float, ...]  # terms, numbers and operators, in postfix order

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
PRECEDENCE = {"(": 0, "+": 1, "-": 1, "*": 2, "/": 2}
RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
}


class Condition(Struct, frozen=True):
    left: Expression
    relation: str
    right: Expression

    def holds(self, terms: Mapping[str, Floats]) -> Bools:
        held: Bools = RELATIONS[self.relation](_value(self.left, terms), _value(self.right, terms))
        return held

    def __str__(self) -> str:
        return f"{_infix(self.left)} {self.relation} {_infix(self.right)}"


class Rule(Struct, frozen=True):
    """The conditions nest to the right: a and (b or c)."""

    conditions: tuple[Condition, ...]
    joins: tuple[str, ...] = ()  # "and" or "or", one fewer than the conditions

    def holds(self, terms: Mapping[str, Floats]) -> Bools:
        """A comparison with a missing value, or with 0/0, is false."""
        with np.errstate(all="ignore"):
            held = self.conditions[-1].holds(terms)
            for condition, join in zip(self.conditions[-2::-1], self.joins[::-1], strict=True):
                held = condition.holds(terms) & held if join == "and" else condition.holds(terms) | held
        return held

    def terms(self) -> list[str]:
        tokens = (token for condition in self.conditions for token in condition.left + condition.right)
        return sorted({token for token in tokens if isinstance(token, str) and token not in OPERATORS})

    def __str__(self) -> str:
        first, *rest = self.conditions
        if not rest:
            return str(first)
        others = Rule(tuple(rest), self.joins[1:])
        return f"{first} {self.joins[0]} " + (f"({others})" if others.joins else str(others))


def rule_of(tokens: Sequence[str | float]) -> Rule:
    """From a sentence of the grammar, by the shunting-yard algorithm."""
    sides: list[Expression] = []
    links: list[str] = []  # relation, join, relation...
    postfix: list[str | float] = []
    waiting: list[str] = []
    for token in (*tokens, "and"):
        if not isinstance(token, str):
            postfix.append(token)
        elif token == "(":
            waiting.append(token)
        elif token in OPERATORS:
            while waiting and PRECEDENCE[waiting[-1]] >= PRECEDENCE[token]:
                postfix.append(waiting.pop())
            waiting.append(token)
        elif token == ")":
            while (last := waiting.pop()) != "(":
                postfix.append(last)
        elif token in RELATIONS or token in ("and", "or"):
            sides.append((*postfix, *reversed(waiting)))
            links.append(token)
            postfix, waiting = [], []
        else:
            postfix.append(token)
    return Rule(tuple(map(Condition, sides[::2], links[::2], sides[1::2])), tuple(links[1:-1:2]))


def _value(expression: Expression, terms: Mapping[str, Floats]) -> Any:
    stack: list[Any] = []
    for token in expression:
        if not isinstance(token, str):
            stack.append(token)
        elif token in OPERATORS:
            right = stack.pop()
            stack[-1] = OPERATORS[token](stack[-1], right)
        else:
            stack.append(terms[token])
    return stack[0]


def _infix(expression: Expression) -> str:
    stack: list[str] = []
    for token in expression:
        if token in OPERATORS:
            right = stack.pop()
            stack[-1] = f"({stack[-1]} {token} {right})"
        else:
            stack.append(str(token))
    return stack[0][1:-1] if len(expression) > 1 else stack[0]
