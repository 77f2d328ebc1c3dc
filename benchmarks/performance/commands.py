"""`glycast --help`, by the clock on the wall."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

from benchmarks.performance.figure import Figure


def measure(quick: bool) -> Iterator[Figure]:
    runs = [(_seconds("-m", "glycast", "--help"), _seconds("-c", "pass")) for _ in range(3 if quick else 15)]
    ours, bare = map(statistics.median, zip(*runs, strict=True))
    yield Figure("`glycast --help`", ours, "{:.2f} s")
    yield Figure("Python alone", bare, "{:.2f} s")


def _seconds(*arguments: str) -> float:
    started = time.monotonic()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - started
