"""The date order and the unit: proved by the file, or else asked for."""

import re
from collections import Counter

from core.clock import date_of
from core.errors import Cause, InputError
from core.formats.options import Ambiguous, DateOrder
from core.formats.parsing.cells import evident_unit, quoted
from core.formats.parsing.timestamps import Date
from core.units import Unit

_MOST_DISSENT = 0.05  # a smaller share of rows against the rest is damage, not doubt
_LEAST_DATES_AS_PROOF = 3
_MOST_STRAY_ROWS = 2
_STRAY_DAYS = 366


def date_order_of(rows: Counter[Date], beside: list[Date], asked: DateOrder | None) -> DateOrder:
    """`rows` counts the rows of each date."""
    _refuse_misleading(list(rows))
    open_dates = [date for date in rows if date.day_first != date.month_first]
    if not open_dates:
        return DateOrder.DAY_FIRST  # either gives the same
    proofs = {
        DateOrder.DAY_FIRST: sum(rows[date] for date in open_dates if date.month_first is None),
        DateOrder.MONTH_FIRST: sum(rows[date] for date in open_dates if date.day_first is None),
    }
    if not any(proofs.values()):
        proofs[DateOrder.DAY_FIRST] = sum(date.month_first is None for date in beside)
        proofs[DateOrder.MONTH_FIRST] = sum(date.day_first is None for date in beside)
    fewer, more = sorted(proofs, key=proofs.__getitem__)
    if proofs[more] and proofs[fewer] <= _MOST_DISSENT * proofs[more] and not _is_slip(rows, proofs[more]):
        return more
    if asked is not None:
        return asked
    example = next((date for date in open_dates if date.day_first and date.month_first), open_dates[0]).text
    why = (
        Cause("some dates have the day first and others the month")
        if proofs[fewer]
        else Cause("the dates read either way")
    )
    cause = Cause(
        "cannot tell whether the day or the month comes first in {text}: {why}", text=quoted(example), why=why
    )
    raise Ambiguous(cause, "date_order", tuple(DateOrder), example)


def stray_dates(rows: Counter[Date], order: DateOrder) -> set[Date]:
    """A row or two that stand years apart from a full file have a mistyped year, and would stretch its span."""
    if rows.total() * _MOST_DISSENT < _MOST_STRAY_ROWS:
        return set()
    stretches: list[list[Date]] = []
    last = None
    for day, date in sorted(((day, date) for date in rows if (day := date.day(order))), key=lambda each: each[0]):
        if last is None or day - last > _STRAY_DAYS:
            stretches.append([])
        stretches[-1].append(date)
        last = day
    return {date for dates in stretches if sum(rows[date] for date in dates) <= _MOST_STRAY_ROWS for date in dates}


def unit_of(values: list[float]) -> Unit:
    votes = Counter(evident_unit(value) for value in values if value > 0)
    fewer, more = sorted(Unit, key=votes.__getitem__)
    if votes[more] > votes[None] and votes[fewer] <= _MOST_DISSENT * votes[more]:
        return more
    example = f"{next((value for value in values if evident_unit(value) is not more), values[0]):g}"
    cause = Cause("cannot tell whether glucose such as {value} is in mg/dL or in mmol/L", value=example)
    raise Ambiguous(cause, "unit", tuple(Unit), example)


def _is_slip(rows: Counter[Date], proving_rows: int) -> bool:
    """One row, in a file with many rows to each day, may be a slip of the finger and proves nothing."""
    proves = any(date.day_first is None or date.month_first is None for date in rows)
    return proves and proving_rows == 1 and _MOST_DISSENT * rows.total() > len(rows)


def _refuse_misleading(dates: list[Date]) -> None:
    """Two spellings that would read cleanly, and wrongly."""
    spelled = [date for date in dates if date.text]
    fields = [re.findall(r"\d+", date.text) for date in spelled]
    years = {numbers[-1] for numbers in fields if len(numbers[-1]) == 2}
    if len(years) >= _LEAST_DATES_AS_PROOF and len(years) > len({numbers[0] for numbers in fields}):
        raise InputError(
            "dates such as {text} seem to begin with the year; write it in four digits", text=quoted(spelled[0].text)
        )
    # A spreadsheet set to the other order converts the days up to the 12th, swapped, and leaves the rest as text.
    converted = [date_of(date.day_first) for date in dates if not date.text and date.day_first]
    left_as_text = spelled and all(date.day_first is None or date.month_first is None for date in spelled)
    if (
        left_as_text
        and len({day.month for day in converted}) > len({day.day for day in converted if day.day <= 12}) > 0
    ):
        raise InputError("a spreadsheet program has swapped day and month in some dates; use the original export")
