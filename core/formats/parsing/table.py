"""What the reader of one tabular format is given, and what it gives back."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from core.formats.parsed import Format
from core.formats.parsing.builder import ImportBuilder
from core.formats.parsing.cells import folded, unit_in
from core.units import Unit

ABSENT = -1  # the column that a file does not have: the blank at the end of each row


@dataclass(frozen=True)
class Head:
    """A row that may be the header, with the rows above it and the first few below."""

    cells: list[str]
    above: list[list[str]]
    below: list[list[str]]

    @cached_property
    def names(self) -> list[str]:
        return [folded(cell) for cell in self.cells]

    def columns(self, pattern: str) -> list[int]:
        return [column for column, name in enumerate(self.names) if re.search(pattern, name)]

    def column(self, pattern: str) -> int:
        """The one column whose folded name has the pattern. Several tell no more than none."""
        found = self.columns(pattern)
        return found[0] if len(found) == 1 else ABSENT

    def unit(self, column: int) -> Unit | None:
        return None if column == ABSENT else unit_in(self.cells[column])

    def locate(self, patterns: dict[str, str], places: dict[str, int]) -> dict[str, int]:
        """Each column by its name; one in another language, or mistyped, by its usual place."""
        named = {role: self.column(pattern) for role, pattern in patterns.items()}
        free = {role: place for role, place in places.items() if place not in named.values()}
        return {role: free.get(role, ABSENT) if found == ABSENT else found for role, found in named.items()}


@dataclass(frozen=True)
class Layout:
    """`read` gets each row, padded to the header's width and one more blank, and raises InputError if it is damaged."""

    format: Format
    read: Callable[[list[str], ImportBuilder], None]
    ends_in_free_text: bool = False  # which may hold the separator
    prepare: Callable[[ImportBuilder], None] | None = None
