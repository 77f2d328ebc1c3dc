"""The result of a study or of scoring."""

import pandas as pd
from msgspec import Struct


class Table(Struct, frozen=True):
    """A cell of None or NaN is a figure that could not be computed. `note` says how to read the table."""

    title: str
    columns: list[str]
    rows: list[list[str | int | float | None]]
    note: str = ""

    @classmethod
    def of(cls, title: str, frame: pd.DataFrame, note: str = "") -> "Table":
        """From a frame's columns. Its index is left out."""
        return cls(title, list(frame.columns), [list(row) for row in frame.itertuples(index=False, name=None)], note)
