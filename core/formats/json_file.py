"""A file of JSON documents: an array, an object that holds arrays, or a document on each line."""

import re
from collections.abc import Iterator
from zoneinfo import ZoneInfo

import msgspec

from core.errors import InputError
from core.events import Event
from core.formats import tidepool
from core.formats.documents import Document
from core.formats.ledger import Ledger
from core.formats.limits import MAX_LINES, TooLarge, check_json_depth
from core.formats.nightscout import entry_events, treatment_events
from core.formats.options import Options
from core.formats.parsed import Format, Parsed
from core.formats.text import decoded, encoding_of

_OPENING = re.compile(r'\s*(\[\s*([{\]]|null)|\{\s*["}])')
_OPENING_CHARACTERS = 1000


def is_json(data: bytes) -> bool:
    return _OPENING.match(decoded(data).read(_OPENING_CHARACTERS)) is not None


def read_json(data: bytes, options: Options) -> Parsed:
    if not data.isascii() or encoding_of(data) != "utf-8-sig":
        data = decoded(data).read().encode()
    check_json_depth(data)
    ledger, format = Ledger(options), None
    for ledger.line, raw in enumerate(_documents(data), start=1):
        if ledger.line > MAX_LINES:
            raise TooLarge(f"the file has more than {MAX_LINES:,} documents; send a shorter period")
        try:
            found, events = _events(msgspec.json.decode(raw), options.zone)
        except (InputError, msgspec.DecodeError, RecursionError) as error:
            ledger.skip(str(error))
        else:
            format = format or found
            ledger.keep(events)
    return ledger.parsed(format or Format.NIGHTSCOUT)


def _events(document: object, zone: ZoneInfo) -> tuple[Format, list[Event]]:
    fields = Document(document)
    if fields.has("eventType", "created_at") and not fields.has("sgv", "mbg"):
        return Format.NIGHTSCOUT, treatment_events(document, zone)
    if fields.has("sgv", "mbg") or fields.text("type") in ("sgv", "mbg", "cal"):
        return Format.NIGHTSCOUT, entry_events(document, zone)
    if fields.has("type") and fields.has("time", "deviceTime"):
        return Format.TIDEPOOL, tidepool.tidepool_events(document, zone)
    if fields.has("carbs", "insulin"):
        return Format.NIGHTSCOUT, treatment_events(document, zone)
    raise InputError("the document is neither a Nightscout entry or treatment nor Tidepool's")


def _documents(data: bytes) -> Iterator[msgspec.Raw | bytes]:
    """Left as bytes, so that only one at a time is held as objects."""
    try:
        whole = msgspec.json.decode(data, type=list[msgspec.Raw] | dict[str, msgspec.Raw])
    except (msgspec.DecodeError, RecursionError):
        yield from _salvaged(data)
        return
    if isinstance(whole, list):
        yield from whole
        return
    arrays = [value for value in whole.values() if re.match(rb"\[\s*\{", memoryview(value))]
    for array in arrays:
        yield from msgspec.json.decode(array, type=list[msgspec.Raw])
    if not arrays:
        yield data


def _salvaged(data: bytes) -> Iterator[bytes]:
    """The outermost objects of what is not one JSON value: cut short, damaged, or several values in a row."""
    depth = start = 0
    # A string stops at the end of its line, so that a lost quote spoils one document and not all that follow.
    for mark in re.finditer(rb'"(?:[^"\\\n]++|\\.)*+"?|(\{)|(\})', data):
        if mark[1]:
            # Documents open at the same indentation, so one that does means that the last was never closed.
            if depth and _indentation(data, mark.start()) == _indentation(data, start) is not None:
                yield data[start : mark.start()]
                depth = 0
            start = start if depth else mark.start()
            depth += 1
        elif mark[2] and depth:
            depth -= 1
            if not depth:
                yield data[start : mark.end()]
    if depth:
        yield data[start:]


def _indentation(data: bytes, position: int) -> bytes | None:
    """None unless `position` is where its line's text begins."""
    _, newline, before = (b"\n" * (position == 0) + data[max(0, position - 16) : position]).rpartition(b"\n")
    return before if newline and not before.strip() else None
