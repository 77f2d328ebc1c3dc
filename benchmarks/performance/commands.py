"""Whole commands, by the clock on the wall."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.performance.figure import Figure

HELP_SECONDS = 0.3
REPLAY_SECONDS = 600


def measure_help(quick: bool) -> Iterator[Figure]:
    runs = [(_seconds("-m", "glycast", "--help"), _seconds("-c", "pass")) for _ in range(3 if quick else 15)]
    ours, bare = map(statistics.median, zip(*runs, strict=True))
    baseline = f"{bare:.2f} s, Python alone"
    yield Figure("`glycast --help`", f"{ours:.2f} s", baseline, f"under {HELP_SECONDS} s", ours < HELP_SECONDS)


def measure_replay(cohort: Path, quick: bool) -> Iterator[Figure]:
    files = sorted(cohort.glob("*.csv"))[: 2 if quick else None]
    started = time.monotonic()
    events = sum(file.read_bytes().count(b"\n") - 1 for file in files)
    baseline = f"{time.monotonic() - started:.1f} s to count their {events:,} events"
    ours = _seconds("-m", "glycast", "replay", "--json", *files)
    target = f"within {REPLAY_SECONDS} s"
    yield Figure(f"Replay of {len(files)} patients", f"{ours:.0f} s", baseline, target, ours <= REPLAY_SECONDS)


def _seconds(*arguments: object) -> float:
    started = time.monotonic()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - started
