"""The paper's grammar, and the two structured ways to read a genotype with it.

A genotype has a gene for each non-terminal: the list of the productions chosen, each time that it is expanded.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from random import Random

from models.low_soon.rule import OPERATORS, RELATIONS, Rule, rule_of

Productions = dict[str, list[tuple[str, ...]]]
Genotype = dict[str, list[int]]

START = "<binexpr>"
STATIC_RECURSION = 4
DYNAMIC_DEPTH = 7

_ARITHMETIC = (
    "<term> <op> <term>",
    "<number> <op> <term>",
    "<term> <op> <number>",
    "<expr> <op> <expr>",
    "<number> <op> <expr>",
    "<expr> <op> <number>",
)
_COMPARISON = "<expr> <relop> <mix>"
_DECIMALS = " . <digit> <digit> <digit>"


class Grammar:
    """Static: recursion is unrolled, and every gene is as long as it could ever need to be.

    Dynamic: a gene grows when it runs out, and past a depth only productions that do not recur are taken.
    """

    def __init__(self, terms: Sequence[str], *, dynamic: bool) -> None:
        self.dynamic = dynamic
        self.productions = _productions(terms) if dynamic else _unrolled(_productions(terms))
        self._lengths = Counter[str]() if dynamic else _most_expansions(self.productions, START)
        self._endings = [index for index, each in enumerate(self.productions["<expr>"]) if "<expr>" not in each]

    def random_genotype(self, random: Random) -> Genotype:
        return {
            symbol: random.choices(range(len(options)), k=self._lengths[symbol])
            for symbol, options in self.productions.items()
        }

    def decode(self, genotype: Genotype, random: Random) -> tuple[Rule, dict[str, int]]:
        """The rule, and how much of each gene it took. A dynamic genotype is completed in place."""
        productions, used = self.productions, dict.fromkeys(self.productions, 0)

        def expand(symbol: str, depth: int, tokens: list[str | float]) -> None:
            gene, position, options = genotype[symbol], used[symbol], productions[symbol]
            used[symbol] += 1
            if position == len(gene):
                gene.append(random.randrange(len(options)))
            if self.dynamic and depth >= DYNAMIC_DEPTH and symbol in options[gene[position]]:
                gene[position] = random.choice(self._endings)
            parts: list[str | float] = [] if symbol == "<number>" else tokens
            for part in options[gene[position]]:
                if part in productions:
                    expand(part, depth + 1, parts)
                else:
                    parts.append(part)
            if parts is not tokens:
                tokens.append(float("".join(map(str, parts))))

        sentence: list[str | float] = []
        expand(START, 1, sentence)
        return rule_of(sentence), used


def _productions(terms: Sequence[str]) -> Productions:
    """Figure 1 of the paper, with comparisons written between their sides."""
    texts = {
        START: [_COMPARISON, f"{_COMPARISON} <binop> <binexpr2>"],
        "<binexpr2>": [_COMPARISON, f"{_COMPARISON} <binop> <binexpr3>"],
        "<binexpr3>": [_COMPARISON],
        "<binop>": ["and", "or"],
        "<expr>": [*_ARITHMETIC, *(f"( {text} )" for text in _ARITHMETIC)],
        "<op>": [*OPERATORS],
        "<term>": [*terms],
        "<digit>": [*"0123456789"],
        "<mix>": ["<number>", "<expr>"],
        "<number>": ["<digit> " * whole + _DECIMALS for whole in (1, 2, 4)],
        "<relop>": [*RELATIONS],
    }
    return {symbol: [tuple(text.split()) for text in options] for symbol, options in texts.items()}


def _unrolled(productions: Productions) -> Productions:
    options = productions["<expr>"]
    levels = ["<expr>", *(f"<expr{level}>" for level in range(1, STATIC_RECURSION))]
    unrolled = {
        level: [tuple(deeper if part == "<expr>" else part for part in option) for option in options]
        for level, deeper in pairwise(levels)
    }
    return productions | unrolled | {levels[-1]: [option for option in options if "<expr>" not in option]}


def _most_expansions(productions: Productions, symbol: str) -> Counter[str]:
    """How often each non-terminal can be expanded in one derivation from `symbol`."""
    parts = {part for option in productions[symbol] for part in option if part in productions}
    below = {part: _most_expansions(productions, part) for part in parts}
    most = Counter[str]()
    for option in productions[symbol]:
        most |= sum((below[part] for part in option if part in below), Counter[str]())
    return most + Counter([symbol])
