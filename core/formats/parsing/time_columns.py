"""Finds the times in a person's own spreadsheet: in one column, or in a date and a time column."""

import re
from contextlib import suppress

from core.errors import InputError
from core.formats.parsing.headings import DATE, OFFSET, TIME
from core.formats.parsing.table import ABSENT, Header
from core.formats.parsing.timestamps import Timestamp, join_date_and_time, offset_in, parse_timestamp

_MOST_CANDIDATES = 4


class TimeColumns:
    def __init__(self, header: Header, date: int, time: int) -> None:
        self.columns = {date, time} - {ABSENT}
        self._date, self._time = date, time
        self._in_utc = any(re.search(r"\b(utc|gmt|zulu)\b(?! \d)", header.names[column]) for column in self.columns)
        self._offset = header.column(OFFSET)
        offsets = [row[self._offset] for row in header.below if 0 <= self._offset < len(row) and row[self._offset]]
        if self._in_utc or not offsets or any(offset_in(cell) is None for cell in offsets):
            self._offset = ABSENT
        self.columns |= {self._offset} - {ABSENT}
        self._last: tuple[str, Timestamp] | None = None

    def timestamp(self, cells: list[str]) -> Timestamp:
        found = (
            parse_timestamp(cells[self._time])
            if self._date == ABSENT
            else self._from_date_and_time(cells[self._date], cells[self._time])
        )
        if self._offset != ABSENT:
            return found.with_default_offset(offset_in(cells[self._offset]))
        return found.with_default_offset(0) if self._in_utc else found

    def _from_date_and_time(self, day: str, time: str) -> Timestamp:
        """A diary names each day once. A time that goes back without a new date may belong to either day."""
        last, self._last = self._last, None
        found = parse_timestamp(join_date_and_time(day or (last[0] if last else ""), time))
        if not day and last and found.seconds < last[1].seconds:
            raise InputError("the date is missing")
        self._last = (day or (last[0] if last else ""), found)
        return found


def time_columns(header: Header) -> TimeColumns | None:
    """Of the columns with a fitting name, those in which most of the first rows have a time."""
    dates, times = header.columns(DATE)[:_MOST_CANDIDATES], header.columns(TIME)[:_MOST_CANDIDATES]
    pairs = [(date, time) for date in dates for time in times if date != time]
    candidates = [*((ABSENT, time) for time in times), *pairs, *((ABSENT, date) for date in dates)]
    if not candidates:
        return None
    scores = {candidate: _count_readable_rows(TimeColumns(header, *candidate), header) for candidate in candidates}
    # A date column padded with 00:00 reads in every row, so it must not win by the few whose time is damaged.
    enough = max(scores.values()) / 2
    return TimeColumns(header, *next((each for each in candidates if scores[each] > enough), (pairs or candidates)[0]))


def _count_readable_rows(columns: TimeColumns, header: Header) -> int:
    count = 0
    for cells in header.below:
        with suppress(InputError, IndexError):
            columns.timestamp(cells)
            count += 1
    return count
