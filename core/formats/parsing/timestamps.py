"""Parsing dates and times. Whether the day or the month comes first is decided later, from the whole file."""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache

from babel.dates import get_month_names
from msgspec import Struct

from core.clock import DAY, HOUR, MINUTE
from core.errors import Cause, InputError
from core.formats.options import DateOrder
from core.formats.parsing.cells import folded, quoted

NO_TIME_OF_DAY = Cause("{text} has no time of day")

_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH_DAYS = 25_569  # Excel counts days from 30 December 1899
_EXCEL_DAYS = (29_221, 73_051)  # the years 1980 to 2099
_UNIX_SECONDS = (3e8, 4.2e9)
_LAST_SHORT_YEAR = 69  # as POSIX: 70 is 1970
_LONGEST_TIMESTAMP = 80
_MONTH_LANGUAGES = ("en", "es", "de", "fr", "it", "nl", "sv", "pt", "da", "nb", "pl")
_NAMED_OFFSET_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_NAMED_OFFSET_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_TIME = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,2})[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?(?![\d:])"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?| ?(?:h|uhr)\b)?"
    rf"(?: ?(?P<zone>{'|'.join(_NAMED_OFFSET_HOURS)})\b)?"
    r"(?: ?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?(?![\d/-]))?"
)
_OFFSET = re.compile(
    r"(?:gmt|utc)? ?(?P<sign>[-+])?(?P<hours>\d\d?)(?::(?P<minutes>[0-5]\d)|(?<=[-+]\d\d)(?P<packed>[0-5]\d))?"
)
MOST_OFFSET_HOURS = 14
_QUOTES = "\"' \u201c\u201d\u201e\u2018\u2019"
# Rewritten with colons: 20240131T0830, 31.1.2024 8.30, and 8 pm.
_RESPELLINGS = (
    (re.compile(r"^(\d{8})[t _]?(\d\d)(\d\d)(\d\d)?(?!\d)"), lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}"),
    (re.compile(r" (\d\d?)\.(\d\d)(?:\.(\d\d))?( ?[ap]m)?$"), lambda m: f" {m[1]}:{m[2]}:{m[3] or '00'}{m[4] or ''}"),
    (re.compile(r" (\d\d?) ?([ap]m)$"), lambda m: f" {m[1]}:00 {m[2]}"),
)
_DATE_FILLER = re.compile(
    r"t|at|de|del|of|om|um|a|las?|kl|klo|st|nd|rd|th|年|月|日|(mon|tue|wed|thu|fri|sat|sun)[a-z]*"
)


class Date(Struct, frozen=True, gc=False):
    """Days since 1970 under each order, or None where that order gives no date."""

    day_first: int | None
    month_first: int | None
    text: str = ""  # only of a date whose spelling does not fix the order

    def day(self, order: DateOrder) -> int | None:
        return self.day_first if order is DateOrder.DAY_FIRST else self.month_first


class Timestamp(Struct, frozen=True, gc=False):
    date: Date
    seconds: int  # since midnight
    offset: int | None  # seconds east of UTC, if the cell says

    @classmethod
    def of_instant(cls, time: int) -> "Timestamp":
        return cls(Date(time // DAY, time // DAY), time % DAY, 0)

    def with_default_offset(self, offset: int | None) -> "Timestamp":
        return self if offset is None or self.offset is not None else Timestamp(self.date, self.seconds, offset)

    def day_first_if_dotted(self) -> "Timestamp":
        """For an app that writes 03.04.2025 only for the 3rd of April."""
        if "." in self.date.text and self.date.day_first:
            return Timestamp(Date(self.date.day_first, self.date.day_first), self.seconds, self.offset)
        return self


def parse_timestamp(cell: str) -> Timestamp:
    if not cell:
        raise InputError("the time is missing")
    found = _parse(cell.lower()) if len(cell) <= _LONGEST_TIMESTAMP else None
    if found is not None:
        return found
    if len(cell) <= _LONGEST_TIMESTAMP and date_in(cell.lower()):
        raise InputError(Cause(NO_TIME_OF_DAY.template, text=quoted(cell)))
    raise InputError("{text} is not a date and time", text=quoted(cell))


@lru_cache(maxsize=64)
def offset_in(cell: str) -> int | None:
    """Seconds east of UTC in `-05:00`, `+0100`, `GMT+1` or `2`. None for others, such as minutes, whose sign varies."""
    match = _OFFSET.fullmatch(cell.lower().replace("−", "-").strip(_QUOTES))
    if match is None or int(match["hours"]) > MOST_OFFSET_HOURS:
        return None
    minutes = int(match["minutes"] or match["packed"] or 0)
    return (-1 if match["sign"] == "-" else 1) * (int(match["hours"]) * HOUR + minutes * MINUTE)


def join_date_and_time(day: str, time: str) -> str:
    """Joins a date cell and a time cell. A spreadsheet may have padded either of them to a full timestamp."""
    if ":" not in day and _TIME.fullmatch(time.lower()):
        return f"{day} {time}"
    if (
        _TIME.search(time.lower())
        and (whole := _parse(time.lower()[:_LONGEST_TIMESTAMP]))
        and _is_after_epoch(whole.date)
    ):
        return time
    if re.fullmatch(r"0(?:[.,]\d+)?", time) and (len(time) > len("0.30") or day.isdecimal()):
        seconds = round(float(time.replace(",", ".")) * DAY)
        time = f"{seconds // HOUR}:{seconds // MINUTE % 60:02}:{seconds % MINUTE:02}"
    time = re.sub(r"^(?:1899|1900)-\d\d-\d\d[ T]", "", time)
    if not time and not re.search(r"[ T]0?0:00(?::00)?$", day):
        return day
    return f"{re.sub(r'[ T](?:0?0:00(?::00)?|12:00(?::00)? AM)$', '', day)} {time}".strip()


def _is_after_epoch(day: Date) -> bool:
    return (day.day_first or day.month_first or 0) > 0


def _parse(text: str) -> Timestamp | None:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    match = _TIME.search(text)
    if match is None or not (found := _parse_around_time(match)):
        respelled = (_TIME.search(pattern.sub(spell, text)) for pattern, spell in _RESPELLINGS)
        return next(
            (found for match in respelled if match and (found := _parse_around_time(match))), None
        ) or _parse_numeric(text)
    return found


def _parse_around_time(match: re.Match[str]) -> Timestamp | None:
    hour, minute, second = int(match["hour"]), int(match["minute"]), int(match["second"] or 0)
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = hour * HOUR + minute * MINUTE + second
    offset = _NAMED_OFFSET_HOURS[match["zone"]] * HOUR if match["zone"] else None
    if match["sign"]:
        offset = int(match["sign"] + "1") * (int(match["hours"]) * HOUR + int(match["minutes"] or 0) * MINUTE)
    day = date_in(f"{match.string[: match.start()]} {match.string[match.end() :]}")
    if day is None or minute > 59 or second > 60 or seconds > DAY or abs(offset or 0) > MOST_OFFSET_HOURS * HOUR:
        return None
    return Timestamp(day, seconds, offset)


def _parse_numeric(text: str) -> Timestamp | None:
    """Excel's days, which are wall-clock time, or Unix seconds or milliseconds."""
    if not re.fullmatch(r"\d+(?:[.,]\d+)?", text):
        return None
    count = float(text.replace(",", "."))
    if _EXCEL_DAYS[0] <= count < _EXCEL_DAYS[1]:
        seconds, offset = round((count - _EXCEL_EPOCH_DAYS) * DAY), None
    elif _UNIX_SECONDS[0] <= count < _UNIX_SECONDS[1]:
        seconds, offset = int(count), 0
    elif _UNIX_SECONDS[0] <= count / 1000 < _UNIX_SECONDS[1]:
        seconds, offset = int(count / 1000), 0
    else:
        return None
    return Timestamp(Date(seconds // DAY, seconds // DAY), seconds % DAY, offset)


@lru_cache(maxsize=1024)
def date_in(text: str) -> Date | None:
    """The date in a lower-case text that holds nothing else."""
    tokens = re.findall(r"[0-9]+|[^\W\d]+", folded(re.sub(r"\(.*\)|\[.*\]", "", text)))
    numbers = [token for token in tokens if token.isascii() and token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal() and not _DATE_FILLER.fullmatch(token)]
    if words:
        month = _months_by_name().get(words[0])
        if len(words) > 1 or month is None or len(numbers) != 2:
            return None
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        return _unambiguous_date(_days_since_epoch(year, month, day))
    if len(numbers) == 1 and len(numbers[0]) == len("20240131"):
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) == 1 and _EXCEL_DAYS[0] <= int(numbers[0]) < _EXCEL_DAYS[1]:
        return _unambiguous_date(int(numbers[0]) - _EXCEL_EPOCH_DAYS)
    if len(numbers) != 3:
        return None
    first, second, third = numbers
    if len(first) == 4:
        return _unambiguous_date(_days_since_epoch(first, int(second), third))
    day_first, month_first = _days_since_epoch(third, int(second), first), _days_since_epoch(third, int(first), second)
    if day_first is None and month_first is None:
        return None
    return Date(day_first, month_first, text.strip(" ,t"))


def _unambiguous_date(days: int | None) -> Date | None:
    return None if days is None else Date(days, days)


def _days_since_epoch(year: str, month: int, day: str) -> int | None:
    if len(year) in (2, 4):
        century = 0 if len(year) == 4 else 2000 if int(year) <= _LAST_SHORT_YEAR else 1900
        with suppress(ValueError, OverflowError):
            return date(century + int(year), month, int(day)).toordinal() - _EPOCH
    return None


@cache
def _months_by_name() -> dict[str, int]:
    return {
        spelling: month
        for language in _MONTH_LANGUAGES
        for names in (get_month_names("wide", locale=language), get_month_names("abbreviated", locale=language))
        for month, name in names.items()
        for spelling in (folded(name), folded(name)[:3])
        if spelling != "jui"  # juin or juillet
    }
