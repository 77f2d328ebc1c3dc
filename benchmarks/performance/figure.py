"""One line of the table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    measure: str
    glycast: str
    baseline: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "yes", False: "NO", None: ""}[self.met]
        return f"| {self.measure} | {self.glycast} | {self.baseline} | {self.target} | {verdict} |"
