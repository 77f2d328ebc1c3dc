"""What a study returns."""

from msgspec import Struct


class Table(Struct, frozen=True):
    """A cell of None or NaN is a figure that could not be computed. `note` says how to read the table."""

    title: str
    columns: list[str]
    rows: list[list[str | int | float | None]]
    note: str = ""
