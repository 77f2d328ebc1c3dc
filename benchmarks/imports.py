"""Time and peak memory of importing long exports into SQLite, beside a plain read with `csv` or `json`.

python -m benchmarks.imports [--years 1 10] [--formats libreview dexcom ...]
"""

import argparse
import csv
import json
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from core.clock import zone_named
from core.formats import Options, read
from core.preferences import Preferences
from tests import exports

READINGS_A_YEAR = 365 * 288
ZONE = zone_named("Europe/Madrid")
WRITERS = {write.__name__: write for write in exports.WRITERS}
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024
COLUMNS = (
    *("Format", "Years", "File, MB", "Read, s", "Store, s", "Train, s"),
    *("Peak when stored, MB", "Peak when trained, MB", "Plain read, s", "Plain read, MB"),
)


def write_export(path: Path, format: str, years: int) -> None:
    pairs = [(moment.astimezone(ZONE), mg_dl) for moment, mg_dl in exports.readings(years * READINGS_A_YEAR)]
    path.write_bytes(WRITERS[format](pairs))


def plain_read(path: Path) -> int:
    with path.open(newline="") as file:
        is_json = file.read(1) == "["
        file.seek(0)
        return len(json.load(file) if is_json else list(csv.reader(file)))


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * BYTES_PER_RSS_UNIT / 1e6


def measure_plain(path: Path) -> list[str]:
    start = time.process_time()
    plain_read(path)
    return [f"{time.process_time() - start:.2f}", f"{peak_megabytes():.0f}"]


def measure_import(path: Path, readings: int) -> list[str]:
    """The steps of `stream.jobs.importing.import_file`, each timed, and the process's peak memory."""
    # Imported here, so that the plain read's process does not carry them.
    from core.store import people
    from core.store.database import Database
    from glycast.runtime import population
    from stream.jobs.importing import store_file
    from stream.jobs.pool import WorkerContext
    from stream.jobs.training import retrain

    with tempfile.TemporaryDirectory() as folder, closing(Database(f"sqlite:///{folder}/glycast.db")) as db:
        db.upgrade()
        context = WorkerContext(db, population.load())
        with db.write() as connection:
            patient = people.add(connection, "Sam", None, Preferences(timezone=ZONE.key), 0)
        start = time.process_time()
        events = read(path.read_bytes(), Options(zone=ZONE)).events
        now, read_at = events[-1].time, time.process_time()
        added = store_file(db, patient.id, path.name, events, now).added
        stored_at, stored_peak = time.process_time(), peak_megabytes()
        retrain(context, patient.id, now)
        trained_at = time.process_time()
    if added != readings:
        raise RuntimeError(f"stored {added} of {readings} readings")
    seconds = (read_at - start, stored_at - read_at, trained_at - stored_at)
    return [*(f"{each:.1f}" for each in seconds), f"{stored_peak:.0f}", f"{peak_megabytes():.0f}"]


def in_new_process(function: Callable[..., Any], *arguments: object) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def print_row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--formats", nargs="+", choices=WRITERS, default=["libreview"])
    arguments = parser.parse_args()
    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "export"
        for format in arguments.formats:
            for years in arguments.years:
                in_new_process(write_export, path, format, years)
                imported = in_new_process(measure_import, path, years * READINGS_A_YEAR)
                plain = in_new_process(measure_plain, path)
                print_row([format, str(years), f"{path.stat().st_size / 1e6:.0f}", *imported, *plain])


if __name__ == "__main__":
    main()
