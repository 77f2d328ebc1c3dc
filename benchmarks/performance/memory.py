"""What an engine holds for a patient, as Python's allocator counts it."""

import gc
import tracemalloc
from collections.abc import Callable, Iterator

import pandas as pd

from benchmarks.performance import patients
from benchmarks.performance.figure import Figure
from core.clock import DAY, HOUR
from core.events import Event
from core.formats.parsing.limits import MEGABYTE
from core.history import History
from core.preferences import Preferences
from core.store import states
from glycast.demo.simulation import MONDAY, simulate
from models.bundle import Models
from models.common import codec
from stream.engine.caches import PatientModels
from stream.processor.alert_state import AlertState
from stream.processor.arrival import Arrival
from stream.processor.processing import State, process
from tests.harness import shipped

MOST_KB = 100
FLAT_WITHIN = 1.1
CACHE_MB = 10


def measure(quick: bool) -> Iterator[Figure]:
    spans = (25, 30) if quick else (30, 300)
    record = simulate(spans[-1])
    models = Models.decode(shipped(), patients.templates()[0].models)
    lived = [[event for event in record if event.time < MONDAY + days * DAY] for days in spans]
    early, late = (_kilobytes(_live_through(events, models)) for events in lived)
    whole = (pd.DataFrame([(e.time, e.kind, e.value) for e in events]).astype({1: "category"}) for events in lived)
    yield Figure(
        f"Rolling state of a patient after {spans[0]} and {spans[1]} days",
        f"{early:.0f} kB, {late:.0f} kB",
        ", ".join(f"{frame.memory_usage().sum() / 1000:,.0f} kB" for frame in whole) + ", the record in pandas",
        f"{MOST_KB} kB, flat",
        max(early, late) <= MOST_KB and late <= FLAT_WITHIN * early,
    )
    yield _model_cache(2 if quick else CACHE_MB)


def _kilobytes(make: Callable[[], object]) -> float:
    """What is freed with the thing, of all that was allocated while it was made."""
    tracemalloc.start()
    made = make()
    gc.collect()
    with_it = tracemalloc.get_traced_memory()[0]
    del made
    gc.collect()
    without = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return (with_it - without) / 1000


def _live_through(events: list[Event], models: Models) -> Callable[[], State]:
    """All but the last day now, and that one when called: within a day, all of a state is allocated anew."""
    holder = [State(Preferences(), History.of([]), AlertState())]
    hours: dict[int, list[Event]] = {}
    for event in events:
        hours.setdefault(event.time // HOUR, []).append(event)
    arrivals = [Arrival(together[-1].time, together) for together in hours.values()]

    def advance(part: list[Arrival]) -> None:
        process(holder[0], models, part, part[-1].received)

    for day in range(0, len(arrivals) - 24, 24):
        advance(arrivals[day : day + 24])

    def last_day() -> State:
        for arrival in arrivals[-24:]:
            advance([arrival])
        return holder.pop()

    return last_day


def _model_cache(megabytes: int) -> Figure:
    count = 3 * megabytes * MEGABYTE // codec.unpacked_size(patients.templates()[0].models)
    with patients.new_database() as db, db.write() as connection:
        patients.enrol(connection, count)
        patients.add_histories(connection, count, MONDAY, days=1)

        def filled(bound: int) -> PatientModels:
            cache = PatientModels(shipped(), bound)
            for row in states.lock(connection, range(1, count + 1)):
                cache.get(connection, row)
            return cache

        held, unbounded = (_kilobytes(lambda bound=bound: filled(bound)) / 1000 for bound in (megabytes, MEGABYTE))
    return Figure(
        f"Cached models of {count} patients, with a bound of {megabytes} MB",
        f"{held:.1f} MB",
        f"{unbounded:.1f} MB without a bound: {1000 * unbounded / count:.0f} kB a patient",
        "within the bound",
        held <= megabytes,
    )
