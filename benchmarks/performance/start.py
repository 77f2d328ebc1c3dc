"""The CPU time of a patient's first reading after a start, through the engine into SQLite, each in a transaction."""

import time
from collections.abc import Iterator

from benchmarks.performance import patients, release
from benchmarks.performance.figure import Figure
from benchmarks.performance.patients import LIVED_STEPS, START
from benchmarks.performance.release import Engine
from tests.harness import shipped


def measure(quick: bool) -> Iterator[Figure]:
    count = 8 if quick else 200
    with patients.new_database() as db:
        patients.add_live_patients(db, count, START)
        engine = Engine(db, shipped())
        yield Figure("A patient's first reading after a start", _milliseconds(engine, count, 0), "{:.2f} ms")
        yield Figure("Their next reading", _milliseconds(engine, count, 1), "{:.2f} ms")
        if release.snapshots is not None:
            with db.write() as connection:
                connection.execute(release.snapshots.delete())
            without = _milliseconds(Engine(db, shipped()), count, 2)
            yield Figure("A first reading without a snapshot, as after an upgrade", without, "{:.2f} ms")


def _milliseconds(engine: Engine, count: int, step: int) -> float:
    envelopes = [patients.envelope(patient_id, LIVED_STEPS + step, START) for patient_id in range(1, count + 1)]
    started = time.process_time()
    for envelope in envelopes:
        applied = engine.apply([envelope], envelope.received)
        assert applied.stored[envelope.patient]
    return 1000 * (time.process_time() - started) / count
