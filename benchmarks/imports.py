"""Time and peak memory of reading long exports, beside a plain read of the same file with `csv` or `json`.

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
from collections.abc import Callable
from pathlib import Path
from typing import Any

from core.clock import zone_named
from core.formats import Options, read
from tests import exports

READINGS_A_YEAR = 365 * 288
ZONE = zone_named("Europe/Madrid")
WRITERS = {write.__name__: write for write in exports.WRITERS}
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def write_export(path: Path, format: str, years: int) -> None:
    pairs = [(moment.astimezone(ZONE), mg_dl) for moment, mg_dl in exports.readings(years * READINGS_A_YEAR)]
    path.write_bytes(WRITERS[format](pairs))


def plain_read(path: Path) -> int:
    with path.open(newline="") as file:
        is_json = file.read(1) == "["
        file.seek(0)
        return len(json.load(file) if is_json else list(csv.reader(file)))


def glycast_read(path: Path) -> int:
    return len(read(path.read_bytes(), Options(zone=ZONE)).events)


def measure(work: Callable[[Path], int], path: Path) -> tuple[int, float, float]:
    """The count that `work` gives, its CPU seconds, and the peak megabytes of the whole process."""
    start = time.process_time()
    count = work(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * BYTES_PER_RSS_UNIT
    return count, time.process_time() - start, peak / 1e6


def in_new_process(function: Callable[..., Any], *arguments: object) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--formats", nargs="+", choices=WRITERS, default=["libreview"])
    arguments = parser.parse_args()
    print("| Format | Years | File, MB | Readings | CPU, s | Peak, MB | Plain read, s | Plain read, MB |")
    print("|---|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "export"
        for format in arguments.formats:
            for years in arguments.years:
                in_new_process(write_export, path, format, years)
                count, seconds, peak = in_new_process(measure, glycast_read, path)
                _, plain_seconds, plain_peak = in_new_process(measure, plain_read, path)
                if count != years * READINGS_A_YEAR:
                    sys.exit(f"{format}: read {count} of {years * READINGS_A_YEAR} readings")
                print(
                    f"| {format} | {years} | {path.stat().st_size / 1e6:.0f} | {count:,} | {seconds:.1f} | {peak:.0f} "
                    f"| {plain_seconds:.2f} | {plain_peak:.0f} |"
                )


if __name__ == "__main__":
    main()
