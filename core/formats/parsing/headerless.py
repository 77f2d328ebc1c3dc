"""Names the columns of a table without a header, if it holds only times and one column of numbers."""

from collections import Counter

from core.errors import InputError
from core.formats.parsing.cells import is_positive_number, unit_in
from core.formats.parsing.timestamps import date_in, parse_timestamp

_MOST_COLUMNS = 6
_LONGEST_DATE = 40
_LAYOUTS = (["time", "value"], ["date", "time", "value"], ["date", "value"])


def names_by_content(rows: list[list[str]]) -> list[str] | None:
    """The names that fit the first row and most others. With two columns of numbers there is no telling."""
    if not rows or not 1 < len(rows[0]) <= _MOST_COLUMNS:
        return None
    shapes = [tuple(map(_name_of, row[:_MOST_COLUMNS])) for row in rows]
    essentials = [tuple(sorted(name for name in shape if name not in ("", "unit"))) for shape in shapes]
    if list(essentials[0]) not in _LAYOUTS or 2 * Counter(essentials)[essentials[0]] <= len(rows):
        return None
    return [*shapes[0], *[""] * (max(map(len, shapes)) - len(shapes[0]))]


def _name_of(cell: str) -> str:
    try:
        parse_timestamp(cell)
    except InputError:
        if is_positive_number(cell):
            return "value"
    else:
        return "time"
    if len(cell) > _LONGEST_DATE:
        return ""
    if date_in(cell.lower()):
        return "date"
    return "time" if ":" in cell and cell[:1].isdecimal() else "unit" if unit_in(cell) else ""
