"""The CPU time of a patient's first reading after a start, through the engine into SQLite."""

import gc
import itertools
import time
from collections.abc import Iterator

from benchmarks.performance import patients, release
from benchmarks.performance.figure import Figure
from benchmarks.performance.patients import LIVED_STEPS, START
from benchmarks.performance.release import Engine
from tests.harness import shipped

BATCH = 10  # readings in one transaction, as in the scaling row


def measure(quick: bool) -> Iterator[Figure]:
    count = BATCH if quick else 200
    with patients.new_database() as db:
        patients.add_live_patients(db, count, START)
        _milliseconds(Engine(db, shipped()), count, 0, 1)  # what a process works out once for everybody
        gc.freeze()  # as the service does once it has started
        steps = itertools.count(1)
        for batch, name in ((BATCH, f"{BATCH} to a transaction"), (1, "alone in its transaction")):
            engine = Engine(db, shipped())
            first, warm = (_milliseconds(engine, count, next(steps), batch) for _ in range(2))
            yield Figure(f"A first reading after a start, {name}", first, "{:.2f} ms")
            yield Figure(f"The next reading, {name}", warm, "{:.2f} ms")
        if release.snapshots is not None:
            with db.write() as connection:
                connection.execute(release.snapshots.delete())
            without = _milliseconds(Engine(db, shipped()), count, next(steps), BATCH)
            yield Figure(f"A first reading without a snapshot, {BATCH} to a transaction", without, "{:.2f} ms")


def _milliseconds(engine: Engine, count: int, step: int, batch: int) -> float:
    envelopes = [patients.envelope(patient_id, LIVED_STEPS + step, START) for patient_id in range(1, count + 1)]
    started = time.process_time()
    for first in range(0, count, batch):
        applied = engine.apply(envelopes[first : first + batch], envelopes[0].received)
        assert all(applied.stored.values()) and not applied.failed
    return 1000 * (time.process_time() - started) / count
