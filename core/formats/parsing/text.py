"""Bytes to lines, and lines to cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from core.errors import Cause
from core.formats.parsing.limits import MAX_LINE_CHARACTERS, MAX_LINES, TooLarge

SEPARATORS = "\t;,|"

_BYTE_ORDER_MARKS = (  # UTF-32's mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4096
_MOST_LINES_IN_A_CELL = 20
_DATED = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d|\d{10}|\d{5}[.,]\d")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Times and numbers are ASCII in every code page, so a wrong page can only blur an accent in a heading."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("glycast-windows-1252", _as_windows_1252)


class Row(NamedTuple):
    line: int
    cells: list[str]
    damage: Cause | None = None


def encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:_SAMPLE_BYTES:2], data[1:_SAMPLE_BYTES:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8-sig"


def decoded(data: bytes) -> io.TextIOWrapper:
    """A stream, so that a large file is never held twice. Every kind of line end reads as a newline."""
    encoding = encoding_of(data)
    return io.TextIOWrapper(io.BytesIO(data), encoding, _error_handler(encoding))


def decoded_chunks(opening: bytes, rest: Iterable[bytes]) -> Iterator[str]:
    encoding = encoding_of(opening)
    return codecs.iterdecode(chain([opening], rest), encoding, _error_handler(encoding))


def _error_handler(encoding: str) -> str:
    return "glycast-windows-1252" if encoding == "utf-8-sig" else "replace"


def rows(data: bytes, separator: str) -> Iterator[Row]:
    """The rows that are not empty, with their cells trimmed."""
    lines = enumerate(decoded(data), start=1)
    ahead: deque[tuple[int, str]] = deque()
    widths = [0, 0]
    while numbered := ahead.popleft() if ahead else next(lines, None):
        line, text = numbered
        if line > MAX_LINES:
            raise TooLarge("the file has more than {most:,} lines; send a shorter period", most=MAX_LINES)
        if len(text) > MAX_LINE_CHARACTERS:
            yield Row(line, [], Cause("the line is longer than {most:,} characters", most=MAX_LINE_CHARACTERS))
            continue
        if '"' not in text:
            cells = text.split(separator)
        else:
            ahead.extend(islice(lines, _MOST_LINES_IN_A_CELL - len(ahead)))
            cells = _quoted_cells(text, ahead, separator)
        if not text.isascii():  # no-break spaces, and the wide letters and brackets of East Asian keyboards
            cells = [unicodedata.normalize("NFKC", cell) for cell in cells]
        cells = [cell.strip() for cell in cells]
        if not any(cells):
            continue
        cells[0] = cells[0].lstrip("\ufeff")
        # A download that broke off leaves 12 of 125, which would pass for a value.
        cut_short = not text.endswith("\n") and cells[-1] and len(cells) < min(widths)
        yield Row(line, cells, Cause("the file ends in the middle of this line") if cut_short else None)
        widths = [widths[1], len(cells)]


def _quoted_cells(text: str, ahead: deque[tuple[int, str]], separator: str) -> list[str]:
    """A quoted note may run over several lines, but a stray quote may not swallow the rows after it."""
    record = [text]
    while (cells := _parse_csv_record(record, separator)) is None:
        following = ahead[len(record) - 1][1] if len(record) <= len(ahead) else None
        if following is None or _is_a_row(following, separator):
            return [cell.strip().strip('"') for cell in text.split(separator)]
        record.append(following)
    for _ in record[1:]:
        ahead.popleft()
    if separator in cells[0] and not any(cells[1:]):  # Excel took the whole line for one cell, and quoted it
        return _parse_csv_record(cells[:1], separator) or cells
    return cells


def _is_a_row(text: str, separator: str) -> bool:
    """Whether a line under an open quote is a row of its own. The cells after a note's end may hold a time too."""
    note_end = re.match(rf'((?:[^"]|"")*+)"(?:{re.escape(separator)}|$)', text)
    quoted = note_end[1] if note_end else text
    return separator in quoted and _DATED.search(quoted) is not None


def _parse_csv_record(lines: list[str], separator: str) -> list[str] | None:
    """None while a quote is open."""
    try:
        found = list(csv.reader([*lines, "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
    return (found[0] or [""]) if len(found) > 1 else None
