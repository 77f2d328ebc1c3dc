"""Limits on the size of input, with unpacking and JSON parsing that enforce them."""

import gzip
import io
import re
import zlib
from typing import Any

import msgspec
import numpy as np

from core.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE  # ten years of 5-minute readings from LibreView are about 100 MB
MAX_UNPACKED_BYTES = MAX_FILE_BYTES
MAX_REQUEST_BYTES = 50 * MEGABYTE  # as Nightscout, packed or not
MAX_JSON_DEPTH = 32
MAX_PARTS = 200  # files in a zip, sheets in a workbook
MAX_LINES = 5_000_000
MAX_LINE_CHARACTERS = 100_000
MAX_COLUMNS = 500
MAX_DAMAGED_LINES = 100_000
MAX_EVENTS_A_MINUTE = 200

_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DEPTH_CHUNK_BYTES = MEGABYTE


class TooLarge(InputError):
    """The input exceeds one of the limits."""


def gunzip(data: bytes, most_bytes: int = MAX_UNPACKED_BYTES) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            unpacked = packed.read(most_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short") from None
    check_unpacked_size(len(unpacked), most_bytes)
    return unpacked


def check_unpacked_size(size: int, most_bytes: int = MAX_UNPACKED_BYTES) -> None:
    if size > most_bytes:
        raise TooLarge("the data unpacks to more than {most:g} MB; send a shorter period", most=most_bytes / MEGABYTE)


def parse_json(data: bytes, shape: Any = Any) -> Any:
    """The value in UTF-8 JSON. `shape` is a type for msgspec to hold it to."""
    check_json_depth(data)
    try:
        return msgspec.json.decode(data, type=shape)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError("the JSON cannot be read: {detail}", detail=str(error)) from None
    except RecursionError:
        raise _too_deep() from None


def check_json_depth(data: bytes) -> None:
    """Counts the brackets outside strings, before any parser can recurse into them."""
    marks = _ESCAPE.sub(b"", data).translate(None, _NOT_STRUCTURE)
    depth = quotes = 0
    for start in range(0, len(marks), _DEPTH_CHUNK_BYTES):
        chunk = np.frombuffer(marks[start : start + _DEPTH_CHUNK_BYTES], dtype=np.uint8)
        is_quote = chunk == ord('"')
        brackets = chunk[~is_quote & ((quotes + is_quote.cumsum()) % 2 == 0)]
        steps = np.where((brackets == ord("[")) | (brackets == ord("{")), 1, -1)
        if depth + steps.cumsum().max(initial=0) > MAX_JSON_DEPTH:
            raise _too_deep()
        depth += int(steps.sum())
        quotes += int(is_quote.sum())


def _too_deep() -> TooLarge:
    return TooLarge("the JSON is nested more than {most} deep", most=MAX_JSON_DEPTH)
