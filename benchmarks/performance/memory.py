"""What an engine holds for a patient, as Python's allocator counts it."""

import gc
import tracemalloc
from collections.abc import Callable, Iterator

from benchmarks.performance import patients
from benchmarks.performance.figure import Figure
from benchmarks.performance.release import MONDAY, AlertState, Arrival, PatientModels, State, process, simulate
from core.clock import DAY, HOUR
from core.events import Event
from core.history import History
from core.preferences import Preferences
from core.store import states
from models.bundle import Models
from tests.harness import shipped

CACHE_MB, UNBOUNDED_MB = 10, 1_000_000


def measure(quick: bool) -> Iterator[Figure]:
    spans = (25, 30) if quick else (30, 300)
    record = simulate(spans[-1])
    models = Models.decode(shipped(), patients.templates()[0].models)
    for days in spans:
        lived = [event for event in record if event.time < MONDAY + days * DAY]
        yield Figure(
            f"Rolling state of a patient after {days} days", _kilobytes(_live_through(lived, models)), "{:.0f} kB"
        )
    yield from _model_cache(2 if quick else CACHE_MB)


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


def _model_cache(megabytes: int) -> Iterator[Figure]:
    count = 50 * megabytes
    with patients.new_database() as db, db.write() as connection:
        patients.enrol(connection, count)
        patients.add_histories(connection, count, MONDAY, days=1)

        def filled(bound: int) -> PatientModels:
            cache = PatientModels(shipped(), bound)
            for row in states.lock(connection, range(1, count + 1)):
                cache.get(connection, row)
            return cache

        held, unbounded = (_kilobytes(lambda bound=bound: filled(bound)) / 1000 for bound in (megabytes, UNBOUNDED_MB))
    yield Figure("A patient's models in memory", 1000 * unbounded / count, "{:.0f} kB")
    yield Figure(f"Models of {count} patients, in a cache bounded at {megabytes} MB", held, "{:.1f} MB")
