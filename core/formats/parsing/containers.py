"""Files that hold other files: zip archives and Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from pathlib import PurePosixPath

from core.errors import Cause, InputError
from core.formats.parsing.limits import MAX_COLUMNS, MAX_LINES, MAX_PARTS, TooLarge, check_unpacked_size

SAVE_AS_CSV = Cause("open it, choose Save As or Export, and pick CSV or .xlsx")

_PLAIN_COMPRESSION = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others unpack without a bound
_CELL_BREAKS = str.maketrans('\t\r\n"', "   '")


def parts_of_zip(data: bytes) -> list[tuple[str, bytes]]:
    """The name and content of each file, or of each sheet if the zip is a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if not _is_folder_or_hidden(member)]
            _check_members(archive.infolist())
            names = {member.filename for member in members}
            if "xl/workbook.xml" in names:
                return list(_sheets(data))
            if names & {"content.xml", "Index/Document.iwa", "xl/workbook.bin"}:
                raise InputError("this kind of spreadsheet file cannot be read; {advice}", advice=SAVE_AS_CSV)
            return [(member.filename, _content(archive, member)) for member in members]
    except InputError:
        raise
    except Exception:  # zipfile, zlib and openpyxl raise a dozen types between them for a damaged file
        raise InputError("the zip or .xlsx file is damaged or cut short; export it again, or as CSV") from None


def _is_folder_or_hidden(member: zipfile.ZipInfo) -> bool:
    return member.is_dir() or any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(member.filename).parts)


def _check_members(members: list[zipfile.ZipInfo]) -> None:
    if len(members) > MAX_PARTS:
        raise TooLarge("the zip holds more than {most} files or sheets", most=MAX_PARTS)
    check_unpacked_size(sum(member.file_size for member in members))
    if any(member.flag_bits & 1 for member in members):
        raise InputError("the zip has a password; unpack it and send the file inside")
    if any(member.compress_type not in _PLAIN_COMPRESSION for member in members):
        raise InputError("the zip uses an unusual compression; unpack it and send the file inside")


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as packed:
        return packed.read(member.file_size + 1)  # without a size, it would unpack all before it looks at the header


def _sheets(data: bytes) -> Iterator[tuple[str, bytes]]:
    """Each as tab-separated text, with a line for each row, so that one reader serves both."""
    import openpyxl  # slow to import, and seldom needed

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            _content(archive, member)  # proves the stated sizes, which openpyxl trusts
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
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
    line = cells[0] if whole_line_in_one_cell else "\t".join(cell.translate(_CELL_BREAKS) for cell in cells)
    return f"{line}\n".encode(errors="replace")


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):  # kept as a fraction of a day, so 08:00 may come back as 07:59:59.997
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return "" if value is None else str(value)
