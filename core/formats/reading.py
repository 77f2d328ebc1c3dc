"""Detects the container and the syntax of a file, and reads it."""

from msgspec.structs import replace

from core.errors import Cause, InputError
from core.formats.delimited import read_table
from core.formats.json_file import is_json, read_json
from core.formats.options import Ambiguous, Options
from core.formats.parsed import Parsed, PartsIgnored
from core.formats.parsing.builder import SKIPPED_LINES_NAMED
from core.formats.parsing.cells import quoted
from core.formats.parsing.containers import SAVE_AS_CSV, parts_of_zip
from core.formats.parsing.copies import distinct
from core.formats.parsing.limits import MAX_FILE_BYTES, MEGABYTE, TooLarge, gunzip

_GZIP = b"\x1f\x8b"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_UNREADABLE = (
    ((b"\xd0\xcf\x11\xe0",), Cause("this is an old Excel file, or one with a password; {advice}", advice=SAVE_AS_CSV)),
    ((b"%PDF",), Cause("this is a PDF, which holds no readings to import; export the data as CSV")),
    ((b"\x89PNG", b"\xff\xd8\xff", b"GIF8"), Cause("this is a picture; export the data as CSV")),
    ((b"SQLite format 3",), Cause("this is a database; in xDrip+, choose Export CSV (SiDiary format)")),
    ((b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"), Cause("this is a web page or XML; export the data as CSV")),
    (
        (_GZIP, *_ZIP, b"7z\xbc\xaf", b"Rar!"),
        Cause("this archive cannot be opened here; unpack it and send the file inside"),
    ),
)
_DEFAULTS = Options()


def read(data: bytes, options: Options = _DEFAULTS) -> Parsed:
    """The events in an export of any supported format, or an InputError that says why there are none."""
    if len(data) > MAX_FILE_BYTES:
        raise TooLarge("the file is larger than {most} MB; send a shorter period", most=MAX_FILE_BYTES // MEGABYTE)
    if data.startswith(_GZIP):
        return _read_plain(gunzip(data), options)
    if data.startswith(_ZIP):
        return _read_parts(parts_of_zip(data), options)
    return _read_plain(data, options)


def _read_plain(data: bytes, options: Options) -> Parsed:
    for openings, advice in _UNREADABLE:
        if data.startswith(openings):
            raise InputError(advice)
    return read_json(data, options) if is_json(data) else read_table(data, options)


def _read_parts(parts: list[tuple[str, bytes]], options: Options) -> Parsed:
    found: list[tuple[str, Parsed]] = []
    refused: list[tuple[int, str, Cause]] = []
    for name, data in parts:
        try:
            found.append((name, _read_plain(data, options)))
        except (Ambiguous, TooLarge):
            raise
        except InputError as error:
            refused.append((len(data), name, error.cause))
    if not found and not refused:
        raise InputError("the zip is empty")
    if not found:
        _, name, cause = max(refused, key=lambda each: each[0])
        raise InputError("in {text}: {cause}", text=quoted(name), cause=cause)
    notes = dict.fromkeys(note for _, parsed in found for note in parsed.notes)
    if ignored := tuple(name for size, name, _ in refused if size):
        notes[PartsIgnored(ignored)] = None
    skipped = [
        replace(line, part=name if len(parts) > 1 else "") for name, parsed in found for line in parsed.first_skipped
    ]
    return Parsed(
        format=max((parsed for _, parsed in found), key=lambda parsed: len(parsed.events)).format,
        events=distinct([event for _, parsed in found for event in parsed.events]),
        skipped=sum(parsed.skipped for _, parsed in found),
        first_skipped=tuple(skipped[:SKIPPED_LINES_NAMED]),
        notes=tuple(notes),
    )
