"""Files that hold other files: zip archives and Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import PurePosixPath
from typing import IO

from core.errors import Cause, InputError
from core.formats.parsing.limits import (
    CHUNK_BYTES,
    MAX_COLUMNS,
    MAX_LINES,
    MAX_PARTS,
    MEGABYTE,
    TooLarge,
    check_expansion,
    check_unpacked_size,
)

SAVE_AS_CSV = Cause("open it, choose Save As or Export, and pick CSV or .xlsx")

_PLAIN_COMPRESSION = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others unpack without a bound
_CELL_BREAKS = str.maketrans("\t\r\n", "   ")
_MOST_LISTED_FILES = 50_000  # Apple Health adds one for each workout's route
_DIRECTORY_BYTES = 10 * MEGABYTE
_ROW_OR_TEXT = re.compile(rb"<(?:\w{1,9}:)?(?:row|si)[\s>]")
_MOST_TAGS_IN_A_ROW = 200_000  # Excel's widest row has 16,384 cells
_NEVER_LOADED = re.compile(r"xl/(calcChain|pivotCache/|media/|embeddings/|comments|drawings/vml)")


def opened_zip(file: IO[bytes]) -> zipfile.ZipFile:
    file.seek(max(0, file.seek(0, io.SEEK_END) - _DIRECTORY_BYTES))
    if file.read().count(b"PK\1\2") > _MOST_LISTED_FILES:  # opening it would make an object of each
        raise _too_many_files()
    with _damage_named():
        return zipfile.ZipFile(file)


def files_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [member for member in archive.infolist() if not _is_folder_or_hidden(member)]


def unzipped_chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """No more than the member's stated size comes out, so limits can be checked on that."""
    if member.flag_bits & 1:
        raise InputError("the zip has a password; unpack it and send the file inside")
    if member.compress_type not in _PLAIN_COMPRESSION:
        raise InputError("the zip uses an unusual compression; unpack it and send the file inside")
    check_expansion(member.file_size, member.compress_size)
    with _damage_named(), archive.open(member) as packed:
        while chunk := packed.read(CHUNK_BYTES):
            yield chunk


def parts_of_zip(archive: zipfile.ZipFile, file: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, or of each sheet if the zip is a workbook."""
    members = archive.infolist()
    if len(members) > MAX_PARTS:
        raise _too_many_files()
    size = sum(member.file_size for member in members)
    check_unpacked_size(size)
    check_expansion(size, file.seek(0, io.SEEK_END))
    names = {member.filename for member in members}
    if "xl/workbook.xml" in names:
        for member in members:
            if not _NEVER_LOADED.match(member.filename):
                _check_row_lengths(unzipped_chunks(archive, member))
        with _damage_named():
            sheets = list(_sheets(file))
        yield from sheets
    elif names & {"content.xml", "Index/Document.iwa", "xl/workbook.bin"}:
        raise InputError("this kind of spreadsheet file cannot be read; {advice}", advice=SAVE_AS_CSV)
    else:
        yield from ((member.filename, b"".join(unzipped_chunks(archive, member))) for member in files_in(archive))


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception:  # zipfile, zlib and openpyxl raise a dozen types between them for a damaged file
        raise InputError("the zip or .xlsx file is damaged or cut short; export it again, or as CSV") from None


def _too_many_files() -> TooLarge:
    return TooLarge("the zip holds more than {most} files or sheets", most=MAX_PARTS)


def _is_folder_or_hidden(member: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(member.filename).parts
    return member.filename.endswith("/") or any(part.startswith((".", "__MACOSX")) for part in parts)


def _check_row_lengths(chunks: Iterable[bytes]) -> None:
    """openpyxl builds each row whole before any of it can be counted, and each other part of a workbook too."""
    tags = 0
    for chunk in chunks:
        first, *others = _ROW_OR_TEXT.split(chunk)
        counts = [tags + first.count(b"<"), *(piece.count(b"<") for piece in others)]
        if max(counts) > _MOST_TAGS_IN_A_ROW:
            raise TooLarge("a row of the workbook has far more than {most} cells", most=MAX_COLUMNS)
        tags = counts[-1]


def _sheets(file: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """Each as tab-separated text, with a line for each row, so that one reader serves both."""
    import openpyxl  # slow to import, and seldom needed

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        size = 0
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # the stated ones are often wrong
            text = io.BytesIO()
            for line, row in enumerate(sheet.iter_rows(values_only=True)):
                size += len(row) + text.write(_tab_separated(row[:MAX_COLUMNS]))
                check_unpacked_size(size)
                if line > MAX_LINES:
                    raise TooLarge("the sheet has more than {most:,} rows", most=MAX_LINES)
            yield sheet.title, text.getvalue()


def _tab_separated(row: Iterable[object]) -> bytes:
    cells = [_cell_text(value) for value in row]
    whole_line_in_one_cell = cells and not any(cells[1:])
    line = cells[0] if whole_line_in_one_cell else "\t".join(map(_escaped, cells))
    return f"{line}\n".encode(errors="replace")


def _escaped(cell: str) -> str:
    cell = cell.translate(_CELL_BREAKS)
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):  # kept as a fraction of a day, so 08:00 may come back as 07:59:59.997
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return "" if value is None else str(value)
