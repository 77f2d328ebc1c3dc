import gzip
import io
import struct

import pytest

from core.errors import InputError
from core.formats import read
from core.formats.parsing.limits import (
    MAX_EVENTS_A_MINUTE,
    MAX_FILE_BYTES,
    MAX_JSON_DEPTH,
    MAX_PARTS,
    MAX_UNPACKED_BYTES,
    TooLarge,
    check_json_length,
    gunzipped_chunks,
    parse_json,
)
from tests.exports import event_file, lines, readings, zipped


def gunzip(packed, most_bytes=MAX_UNPACKED_BYTES):
    return b"".join(gunzipped_chunks(io.BytesIO(packed), most_bytes))


def test_gunzip_stops_at_its_limit():
    packed = gzip.compress(bytes(1000))
    assert gunzip(packed, 1000) == bytes(1000)
    with pytest.raises(TooLarge):
        gunzip(packed, 999)
    with pytest.raises(InputError, match="cut short"):
        gunzip(packed[:-5])


def test_json_is_refused_past_its_depth_and_brackets_in_strings_do_not_count():
    assert parse_json(b"[" * MAX_JSON_DEPTH + b"]" * MAX_JSON_DEPTH)
    assert parse_json(b'["\\\\", "\\"' + b"[" * 100 + b'"]') == ["\\", '"' + "[" * 100]
    for parse in (parse_json, read):
        with pytest.raises(TooLarge, match="nested"):
            parse(b"[" * (MAX_JSON_DEPTH + 1) + b"]" * (MAX_JSON_DEPTH + 1))


@pytest.mark.parametrize("data", [b"", b"{", b'"\xff"', b"1e999", b"9" * 5000], ids=len)
def test_bad_json_is_an_input_error(data):
    with pytest.raises(InputError, match="JSON"):
        parse_json(data)


def test_a_file_past_the_size_limit_is_refused():
    with pytest.raises(TooLarge, match="200 MB"):
        read(bytes(MAX_FILE_BYTES + 1))


def with_stated_size(size):
    data = bytearray(zipped({"a.csv": event_file(readings(100))}))
    struct.pack_into("<I", data, data.index(b"PK\1\2") + 24, size)
    return bytes(data)


def test_a_zip_is_refused_for_its_size_for_a_false_size_and_for_too_many_files():
    with pytest.raises(TooLarge, match="unpacks to more"):
        read(with_stated_size(MAX_UNPACKED_BYTES + 1))
    with pytest.raises(InputError, match="damaged"):
        read(with_stated_size(100))
    with pytest.raises(TooLarge, match="files"):
        read(zipped(dict.fromkeys(map(str, range(MAX_PARTS + 1)), "")))


def test_a_time_column_that_stands_still_is_refused():
    rows = (f"2024-03-14T08:00,steps,{count}" for count in range(MAX_EVENTS_A_MINUTE + 1))
    with pytest.raises(TooLarge, match="one minute"):
        read(lines("time,kind,value", *rows))


@pytest.mark.parametrize(
    "limit", ["core.formats.parsing.text.MAX_LINES", "core.formats.parsing.builder.MAX_DAMAGED_LINES"]
)
def test_reading_stops_at_too_many_lines(monkeypatch, limit):
    monkeypatch.setattr(limit, 200)
    with pytest.raises(TooLarge, match="200 lines"):
        read(event_file(readings(2)) + lines(*["oops"] * 201))


ZEROS = b'[{"sgv":100}' + b",0" * 8_000_000 + b"]"


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.json": data})], ids=["gzip", "zip"])
def test_data_that_expands_like_no_export_is_refused_before_it_is_unpacked(pack):
    with pytest.raises(TooLarge, match="times its size"):
        read(pack(ZEROS))


def test_the_items_of_json_are_counted_before_they_are_parsed():
    for too_long in (b"[0,0,0,0]", b'{"result": [0,0,0,0]}'):
        with pytest.raises(TooLarge, match="3 documents"):
            check_json_length(too_long, 3)
    check_json_length(b'[{"a": 1, "b": [1,2,3]}, "x,y,z", 0]', 3)


def test_a_huge_document_is_skipped_without_being_parsed():
    parsed = read(b'[{"sgv": 100, "date": 1710403200000}, {"a": [0' + b",0" * 600_000 + b"]}]")
    assert (len(parsed.events), str(parsed.first_skipped[0].cause)) == (
        1,
        "the document is larger than 1,000,000 bytes",
    )


def test_a_workbook_with_an_endless_row_is_refused_before_it_is_loaded():
    sheet = b"<worksheet><sheetData><row>" + b"<c/>" * 300_000 + b"</row></sheetData></worksheet>"
    with pytest.raises(TooLarge, match="a row of the workbook"):
        read(zipped({"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": sheet}))
