"""Options for what a file does not state, and the error that asks for one."""

from dataclasses import dataclass
from enum import StrEnum
from zoneinfo import ZoneInfo

from core.clock import UTC_ZONE
from core.errors import Cause, InputError
from core.units import Unit


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


@dataclass(frozen=True)
class Options:
    """Each option applies only where the file does not state it, so one set of options can serve many files."""

    zone: ZoneInfo = UTC_ZONE
    unit: Unit | None = None
    date_order: DateOrder | None = None
    serving_grams: float = 10


class Ambiguous(InputError):
    """The file reads in two ways. Read it again with `dataclasses.replace(options, **{option: choice})`."""

    def __init__(
        self, cause: Cause, option: str, choices: tuple[Unit, ...] | tuple[DateOrder, ...], example: str
    ) -> None:
        super().__init__(cause)
        self.args = (cause, option, choices, example)  # all of them, so that it can cross to another process
        self.option = option  # "unit" or "date_order"
        self.choices = choices
        self.example = example  # a value or a date of the file

    def __str__(self) -> str:
        return str(self.cause)
