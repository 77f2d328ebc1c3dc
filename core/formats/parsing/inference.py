"""Infers a file's date order and glucose unit, and raises Ambiguous where the file does not prove them."""

import re
from collections import Counter
from collections.abc import Iterable

from core.clock import DAY, HOUR, date_of
from core.errors import Cause, InputError
from core.formats.options import Ambiguous, DateOrder
from core.formats.parsing.cells import evident_unit, quoted
from core.formats.parsing.timestamps import Date, Timestamp
from core.units import Unit

_MOST_CONFLICTING_SHARE = 0.05  # a smaller share of rows against the rest is damage, not doubt
_LEAST_DATES_AS_PROOF = 3
_MOST_OUTLIER_ROWS = 2
_OUTLIER_GAP_DAYS = 366
_LEAST_ROWS_A_DAY = 2
_LEAST_DAYS_RUNNING_ON = 2


def date_order_of(rows: Counter[Date], title_dates: list[Date], asked: DateOrder | None) -> DateOrder:
    """`rows` counts the rows of each date."""
    _refuse_misleading_dates(list(rows))
    order_dependent = [date for date in rows if date.day_first != date.month_first]
    if not order_dependent:
        return DateOrder.DAY_FIRST  # either gives the same
    proofs = {
        DateOrder.DAY_FIRST: sum(rows[date] for date in order_dependent if date.month_first is None),
        DateOrder.MONTH_FIRST: sum(rows[date] for date in order_dependent if date.day_first is None),
    }
    if not any(proofs.values()):
        proofs[DateOrder.DAY_FIRST] = sum(date.month_first is None for date in title_dates)
        proofs[DateOrder.MONTH_FIRST] = sum(date.day_first is None for date in title_dates)
    fewer, more = sorted(proofs, key=proofs.__getitem__)
    if (
        proofs[more]
        and proofs[fewer] <= _MOST_CONFLICTING_SHARE * proofs[more]
        and not _may_be_typo(rows, proofs[more])
    ):
        return more
    if asked is not None:
        return asked
    example = next((date for date in order_dependent if date.day_first and date.month_first), order_dependent[0]).text
    why = (
        Cause("some dates have the day first and others the month")
        if proofs[fewer]
        else Cause("the dates read either way")
    )
    cause = Cause(
        "cannot tell whether the day or the month comes first in {text}: {why}", text=quoted(example), why=why
    )
    raise Ambiguous(cause, "date_order", tuple(DateOrder), example)


def continuous_order(timestamps: Iterable[Timestamp]) -> DateOrder | None:
    """The order in which the rows run on from day to day, if in the other they leap by months.

    The evidence is rows on both sides of one midnight, or three days in a row with several rows each. One row on the
    first of each month proves nothing.
    """
    seconds: dict[Date, list[int]] = {}
    for timestamp in timestamps:
        seconds.setdefault(timestamp.date, []).append(timestamp.seconds)
    if any(date.day_first is None or date.month_first is None for date in seconds):
        return None
    nights = {}
    for order in DateOrder:
        by_day = {date.day(order) or 0: times for date, times in seconds.items()}
        nights[order] = [(times, by_day[day + 1]) for day, times in by_day.items() if day + 1 in by_day]
    other, order = sorted(DateOrder, key=lambda each: len(nights[each]))
    crosses_midnight = any(DAY + min(after) - max(before) <= HOUR for before, after in nights[order])
    full_days = sum(min(len(set(before)), len(set(after))) >= _LEAST_ROWS_A_DAY for before, after in nights[order])
    return order if not nights[other] and (crosses_midnight or full_days >= _LEAST_DAYS_RUNNING_ON) else None


def outlier_dates(rows: Counter[Date], order: DateOrder) -> set[Date]:
    """The dates of one or two rows that lie over a year from all others, and so have a mistyped year."""
    if rows.total() * _MOST_CONFLICTING_SHARE < _MOST_OUTLIER_ROWS:
        return set()
    stretches: list[list[Date]] = []
    last = None
    for day, date in sorted(((day, date) for date in rows if (day := date.day(order))), key=lambda each: each[0]):
        if last is None or day - last > _OUTLIER_GAP_DAYS:
            stretches.append([])
        stretches[-1].append(date)
        last = day
    return {date for dates in stretches if sum(rows[date] for date in dates) <= _MOST_OUTLIER_ROWS for date in dates}


def unit_of(values: list[float]) -> Unit:
    votes = Counter(evident_unit(value) for value in values if value > 0)
    fewer, more = sorted(Unit, key=votes.__getitem__)
    if votes[more] > votes[None] and votes[fewer] <= _MOST_CONFLICTING_SHARE * votes[more]:
        return more
    example = f"{next((value for value in values if evident_unit(value) is not more), values[0]):g}"
    cause = Cause("cannot tell whether glucose such as {value} is in mg/dL or in mmol/L", value=example)
    raise Ambiguous(cause, "unit", tuple(Unit), example)


def _may_be_typo(rows: Counter[Date], proving_rows: int) -> bool:
    """Whether the only proof is one row in a file with many rows a day, which may be a typing error."""
    proves = any(date.day_first is None or date.month_first is None for date in rows)
    return proves and proving_rows == 1 and _MOST_CONFLICTING_SHARE * rows.total() > len(rows)


def _refuse_misleading_dates(dates: list[Date]) -> None:
    """Refuses two kinds of dates that would parse without an error, but to the wrong days."""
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
