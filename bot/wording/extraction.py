"""Finds the texts in Python source for `make translations`. Babel's own reader misses some calls inside calls."""

import ast
from collections.abc import Collection, Iterator
from itertools import takewhile
from typing import BinaryIO, cast


def texts(
    source: BinaryIO, keywords: Collection[str], *_tags: object, **_options: object
) -> Iterator[tuple[int, str, tuple[str, ...], list[str]]]:
    """The literals that open each call of a keyword, in the shape that Babel asks of an extractor."""
    for node in ast.walk(ast.parse(source.read())):
        if not isinstance(node, ast.Call):
            continue
        name = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
        if name in keywords:
            values = (argument.value if isinstance(argument, ast.Constant) else None for argument in node.args)
            if literals := tuple(takewhile(lambda value: isinstance(value, str), values)):
                yield node.lineno, name, cast(tuple[str, ...], literals), []
