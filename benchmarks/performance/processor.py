"""Readings a second on one core, with patients interleaved, over a whole day with its check-ins and its midnight."""

import gc
import time
from collections.abc import Callable, Iterator

from benchmarks.performance import release
from benchmarks.performance.figure import Figure
from benchmarks.performance.patients import START, STEP, shifted, template_of, templates
from benchmarks.performance.release import AlertState, Arrival, State, process
from core.clock import DAY
from core.preferences import Preferences
from models.bundle import Models
from tests.harness import shipped

Batch = list[tuple[State, Models, Arrival]]


def measure(quick: bool) -> Iterator[Figure]:
    patients, steps = (8, 12) if quick else (100, DAY // STEP - 1)
    alone = readings_a_second(patients // 4, steps, one_by_one)
    together = readings_a_second(patients, steps, as_one_batch if release.screen else one_by_one)
    yield Figure(f"Processor, batches of {patients} patients with a reading each", together, "{:,.0f} readings/s")
    yield Figure("Processor, each reading alone", alone, "{:,.0f} readings/s")


def one_by_one(batch: Batch) -> None:
    for state, models, arrival in batch:
        process(state, models, [arrival], arrival.received)


def as_one_batch(batch: Batch) -> None:
    """As the engine does."""
    prepared = [release.prepare(state, models, [arrival]) for state, models, arrival in batch]
    release.screen((run for runs in prepared for run in runs), shipped())
    for (state, models, arrival), runs in zip(batch, prepared, strict=True):
        release.decide(state, models, runs, arrival.received)


def readings_a_second(patients: int, steps: int, apply: Callable[[Batch], None]) -> float:
    """After a first reading each."""
    pasts = {id(template): template.history(START) for template in templates()}
    own = list(map(template_of, range(1, patients + 1)))
    gc.freeze()  # as the service does once it has started
    states = [State(Preferences(), pasts[id(template)].rolling(START), AlertState()) for template in own]
    models = [Models.decode(shipped(), template.models) for template in own]
    seconds = 0.0
    for step in range(steps + 1):
        arrivals = [Arrival(START + step * STEP, shifted(template.steps[step], START)) for template in own]
        started = time.process_time()
        apply(list(zip(states, models, arrivals, strict=True)))
        seconds += time.process_time() - started if step else 0
    return patients * steps / seconds
