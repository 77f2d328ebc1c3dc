"""Fuzzes the file readers with atheris, which is installed by hand. It is no part of the test suite.

    python -m tests.core.formats.fuzz tables|json|xml|containers CORPUS_FOLDER -max_total_time=120

Any input must give valid events or an InputError. Files that are already in the folder serve as seeds too.
"""

import gzip
import io
import sys
import zipfile
from functools import partial
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["core"]):
    from core.clock import zone_named
    from core.errors import InputError
    from core.events import checked
    from core.formats import Options, read

from tests import exports

OPTIONS = Options(zone=zone_named("America/New_York"))
PAIRS = exports.readings(3)
SHEET = "xl/worksheets/sheet2.xml"
with zipfile.ZipFile(io.BytesIO(exports.workbook(Log=[["Time", "Carbs"], ["2024-03-14 08:00", 40]]))) as book:
    WORKBOOK = {name: book.read(name) for name in book.namelist()}
SEEDS = {
    "tables": [write(PAIRS) for write in exports.TABLES],
    "json": [exports.nightscout(PAIRS), exports.tidepool(PAIRS)],
    "xml": [exports.apple_health(PAIRS)],
    "containers": [
        WORKBOOK[SHEET],
        gzip.compress(exports.xdrip(PAIRS)),
        exports.zipped({"cgm_data_1.csv": exports.glooko(PAIRS), "b.csv": exports.tandem(PAIRS)}),
        exports.zipped({"export.xml": exports.apple_health(PAIRS)}),
    ],
}


def check(target, data):
    if target == "containers" and data.startswith(b"<"):  # packed here, or the checksum would stop every change
        data = exports.zipped(WORKBOOK | {SHEET: data})
    try:
        events = read(data, OPTIONS).events
    except InputError as error:
        assert str(error).encode()
        return
    assert events
    assert events == [checked(event.time, event.kind, event.value) for event in events]


if __name__ == "__main__":
    program, target, corpus, *flags = sys.argv
    Path(corpus).mkdir(exist_ok=True)
    for number, seed in enumerate(SEEDS[target]):
        Path(corpus, f"seed-{number}").write_bytes(seed)
    atheris.Setup([program, corpus, *flags], partial(check, target))
    atheris.Fuzz()
