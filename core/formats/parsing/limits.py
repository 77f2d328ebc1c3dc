"""Limits on the size of input, with unpacking and JSON parsing that enforce them."""

import gzip
import re
import zlib
from collections.abc import Iterator
from typing import IO, Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from core.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE  # ten years of 5-minute readings from LibreView are about 100 MB
MAX_UNPACKED_BYTES = MAX_FILE_BYTES
MAX_STREAMED_BYTES = 10_000 * MEGABYTE  # Apple Health's, which is never held whole
MAX_EXPANSION = 200  # exports unpack to 5 to 50 times their size, and a file of one repeated byte to 1,000 times
MAX_REQUEST_BYTES = 50 * MEGABYTE  # as Nightscout, packed or not
MAX_JSON_DEPTH = 32
MAX_DOCUMENT_BYTES = MEGABYTE
MAX_PARTS = 200  # files in a zip, sheets in a workbook
MAX_LINES = 5_000_000
MAX_LINE_CHARACTERS = 100_000
MAX_COLUMNS = 500
MAX_DAMAGED_LINES = 100_000
MAX_EVENTS_A_MINUTE = 200

CHUNK_BYTES = MEGABYTE
_ANY_EXPANSION_UNDER = 10 * MEGABYTE

_OPENS_ARRAY = re.compile(rb"(?:\xef\xbb\xbf)?\s*\[")
_DEPTH_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], dtype=np.int64)


class TooLarge(InputError):
    """The input exceeds one of the limits."""


def file_too_large() -> TooLarge:
    return TooLarge("the file is larger than {most} MB; send a shorter period", most=MAX_FILE_BYTES // MEGABYTE)


def gunzipped_chunks(file: IO[bytes], most_bytes: int) -> Iterator[bytes]:
    """Stops as soon as the data is past a limit."""
    size = 0
    try:
        with gzip.GzipFile(fileobj=file) as packed:
            while chunk := packed.read(CHUNK_BYTES):
                size += len(chunk)
                check_unpacked_size(size, most_bytes)
                check_expansion(size, file.tell())
                yield chunk
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short") from None


def check_unpacked_size(size: int, most_bytes: int = MAX_UNPACKED_BYTES) -> None:
    if size > most_bytes:
        raise TooLarge("the data unpacks to more than {most:g} MB; send a shorter period", most=most_bytes / MEGABYTE)


def check_expansion(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > max(_ANY_EXPANSION_UNDER, MAX_EXPANSION * packed_bytes):
        raise TooLarge("the data unpacks to more than {most} times its size, which no export does", most=MAX_EXPANSION)


def parse_json(data: bytes, shape: Any = Any) -> Any:
    """The value in UTF-8 JSON. `shape` is a type for msgspec to hold it to."""
    check_json_length(data)
    check_json_depth(data)
    try:
        return msgspec.json.decode(data, type=shape)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError("the JSON cannot be read: {detail}", detail=str(error)) from None
    except RecursionError:
        raise _too_deep() from None


def check_json_depth(data: bytes) -> None:
    """Counts the brackets outside strings, before any parser can recurse into them."""
    if any(depths.max(initial=0) > MAX_JSON_DEPTH for _, depths in _marks_and_depths(data, b"")):
        raise _too_deep()


def check_json_length(data: bytes, most_documents: int = MAX_LINES) -> None:
    """Counts the items of an array, or of the arrays in an object, before any parser makes objects of them."""
    if data.count(b",") < most_documents:
        return
    deepest, commas = 1 if _OPENS_ARRAY.match(data) else 2, 0
    for marks, depths in _marks_and_depths(data, b","):
        commas += int(((marks == ord(",")) & (depths <= deepest)).sum())
        if commas >= most_documents:
            raise TooLarge("the file has more than {most:,} documents; send a shorter period", most=most_documents)


def _marks_and_depths(data: bytes, other_marks: bytes) -> Iterator[tuple[NDArray[np.uint8], NDArray[np.int64]]]:
    """The brackets and `other_marks` outside strings, a chunk at a time, with the depth after each."""
    others = bytes(set(range(256)) - set(b'[]{}"' + other_marks))
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, others)
    depth = quotes = 0
    for start in range(0, len(marks), CHUNK_BYTES):
        chunk = np.frombuffer(marks[start : start + CHUNK_BYTES], dtype=np.uint8)
        is_quote = chunk == ord('"')
        outside = chunk[~is_quote & ((quotes + is_quote.cumsum()) % 2 == 0)]
        steps = _DEPTH_STEPS[outside]
        yield outside, depth + steps.cumsum()
        depth += int(steps.sum())
        quotes += int(is_quote.sum())


def _too_deep() -> TooLarge:
    return TooLarge("the JSON is nested more than {most} deep", most=MAX_JSON_DEPTH)
