"""The CPU time of a reading through the engine into SQLite, with ten times the patients or ten times the history."""

import time
from collections.abc import Iterator
from contextlib import ExitStack

from benchmarks.performance import patients
from benchmarks.performance.figure import Figure
from benchmarks.performance.patients import START
from benchmarks.performance.release import Engine
from tests.harness import shipped

BATCH = 10  # readings in one transaction


def measure(quick: bool) -> Iterator[Figure]:
    few, days, steps = (BATCH, 2, 4) if quick else (2 * BATCH, patients.PAST_DAYS, 48)
    sizes = base, many, long = (few, days), (10 * few, days), (few, 10 * days)
    seconds = dict.fromkeys(sizes, 0.0)
    with ExitStack() as stack:
        engines = {size: Engine(stack.enter_context(patients.new_database()), shipped()) for size in sizes}
        for (count, past_days), engine in engines.items():
            with engine.db.write() as connection:
                patients.enrol(connection, count)
                patients.add_histories(connection, count, START, past_days)
            _step(engine, count, 0)  # loads the caches
        for step in range(1, steps + 1):  # in turn, so that a slow spell of the machine falls on all three
            for size, engine in engines.items():
                seconds[size] += _step(engine, size[0], step) / steps
    yield Figure(f"A reading with its commit, {few} patients with {days} days each", 1000 * seconds[base], "{:.2f} ms")
    yield Figure("With ten times the patients", seconds[many] / seconds[base] - 1, "{:+.0%}")
    yield Figure("With ten times the history", seconds[long] / seconds[base] - 1, "{:+.0%}")


def _step(engine: Engine, count: int, step: int) -> float:
    """Seconds a reading."""
    envelopes = [patients.envelope(patient_id, step, START) for patient_id in range(1, count + 1)]
    started = time.process_time()
    for first in range(0, count, BATCH):
        applied = engine.apply(envelopes[first : first + BATCH], envelopes[0].received)
        assert all(applied.stored.values()) and not applied.failed
    return (time.process_time() - started) / count
