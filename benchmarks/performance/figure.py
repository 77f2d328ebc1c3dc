"""One line of the table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    measure: str
    value: float
    shown_as: str  # a format, such as "{:.2f} s"
