"""Where a table of someone's own making keeps its times: in one column, or in a date and a time column."""

import re
from contextlib import suppress

from core.errors import InputError
from core.formats.parsing.headings import DATE, TIME
from core.formats.parsing.table import ABSENT, Head
from core.formats.parsing.timestamps import Stamp, joined, stamp

_MOST_CANDIDATES = 4


class TimeColumns:
    def __init__(self, head: Head, date: int, time: int) -> None:
        self.columns = {date, time} - {ABSENT}
        self._date, self._time = date, time
        self._in_utc = any(re.search(r"\b(utc|gmt)\b(?! \d)", head.names[column]) for column in self.columns)
        self._last: tuple[str, Stamp] | None = None

    def stamp(self, cells: list[str]) -> Stamp:
        found = stamp(cells[self._time]) if self._date == ABSENT else self._joined(cells[self._date], cells[self._time])
        return Stamp(found.date, found.seconds, 0) if self._in_utc and found.offset is None else found

    def _joined(self, day: str, time: str) -> Stamp:
        """A diary names each day once. A time that goes back without a new date may belong to either day."""
        last, self._last = self._last, None
        found = stamp(joined(day or (last[0] if last else ""), time))
        if not day and last and found.seconds < last[1].seconds:
            raise InputError("the date is missing")
        self._last = (day or (last[0] if last else ""), found)
        return found


def time_columns(head: Head) -> TimeColumns | None:
    """Of the columns with a fitting name, those in which most of the first rows have a time."""
    dates, times = head.columns(DATE)[:_MOST_CANDIDATES], head.columns(TIME)[:_MOST_CANDIDATES]
    pairs = [(date, time) for date in dates for time in times if date != time]
    candidates = [*((ABSENT, time) for time in times), *pairs, *((ABSENT, date) for date in dates)]
    if not candidates:
        return None
    scores = {candidate: _rows_read(TimeColumns(head, *candidate), head) for candidate in candidates}
    # A date column padded with 00:00 reads in every row, so it must not win by the few whose time is damaged.
    enough = max(scores.values()) / 2
    return TimeColumns(head, *next((each for each in candidates if scores[each] > enough), (pairs or candidates)[0]))


def _rows_read(columns: TimeColumns, head: Head) -> int:
    count = 0
    for cells in head.below:
        with suppress(InputError, IndexError):
            columns.stamp(cells)
            count += 1
    return count
