"""The interface of a reader for a tabular format: it takes a Header and returns a Layout."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from core.formats.parsed import Format
from core.formats.parsing.builder import ImportBuilder
from core.formats.parsing.cells import folded, unit_in
from core.units import Unit

ABSENT = -1  # the index of a missing column: it selects the blank cell that is appended to each row


@dataclass(frozen=True)
class Header:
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
        """The one column whose folded name matches the pattern, or ABSENT if none or several do."""
        found = self.columns(pattern)
        return found[0] if len(found) == 1 else ABSENT

    def unit(self, column: int) -> Unit | None:
        return None if column == ABSENT else unit_in(self.cells[column])

    def locate(self, patterns: dict[str, str], positions: dict[str, int]) -> dict[str, int]:
        """Finds the column of each role by its name, or else at its usual position."""
        named = {role: self.column(pattern) for role, pattern in patterns.items()}
        free = {role: position for role, position in positions.items() if position not in named.values()}
        return {role: free.get(role, ABSENT) if found == ABSENT else found for role, found in named.items()}


@dataclass(frozen=True)
class Layout:
    """How to read the rows under a header.

    `read` gets each row, padded to the header's width plus one blank cell, and raises InputError for a damaged row.
    `prepare` runs once, before the first row.
    """

    format: Format
    read: Callable[[list[str], ImportBuilder], None]
    ends_in_free_text: bool = False  # which may hold the separator
    prepare: Callable[[ImportBuilder], None] | None = None


TableReader = Callable[[Header], Layout | None]
"""Returns the layout of the table under a header, or None if the header is not of this reader's format."""
