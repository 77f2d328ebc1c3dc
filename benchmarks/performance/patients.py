"""Any number of patients, as copies of a few simulated ones who have trained their own models."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import islice
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, Table, func, select, text

from benchmarks.performance import release
from benchmarks.performance.release import MONDAY, Engine, Entry, Envelope, simulate
from core.clock import DAY, HOUR, MINUTE
from core.events import Event
from core.history import History
from core.preferences import Preferences
from core.store import events, people, personal_models, states
from core.store.database import Database
from models import bundle
from models.bundle import Models
from tests.harness import shipped

TEMPLATES = 4
PAST_DAYS = 25  # more than the rolling state keeps
STEP = 5 * MINUTE
START = MONDAY + PAST_DAYS * DAY + DAY // 2
LIVED_STEPS = 3 * HOUR // STEP  # so that a snapshot has its average age


@dataclass(frozen=True)
class PatientTemplate:
    """Times count from the end of the past, which is a midday of the simulation."""

    past: list[Event]
    steps: list[list[Event]]  # the day that follows: each reading, with the other events of its five minutes
    models: bytes

    def history(self, start: int) -> History:
        return History.of(shifted(self.past, start))


@cache
def templates() -> list[PatientTemplate]:
    """The first who earn both their own trees and their own forests, which are the costly ones to serve."""
    found = list(islice(filter(_has_own_models, map(_simulate_template, range(10 * TEMPLATES))), TEMPLATES))
    assert len(found) == TEMPLATES, "too few simulated patients earn personal models"
    return found


def template_of(patient_id: int) -> PatientTemplate:
    return templates()[(patient_id - 1) % TEMPLATES]


def _simulate_template(seed: int) -> PatientTemplate:
    record = simulate(PAST_DAYS + 1.5, seed=seed)
    end = record[0].time + PAST_DAYS * DAY + DAY // 2
    past = [event for event in record if event.time < end]
    steps: list[list[Event]] = [[] for _ in range(DAY // STEP + 1)]
    for event in shifted(record[len(past) :], -end):
        steps[-(-event.time // STEP)].append(event)
    return PatientTemplate(shifted(past, -end), steps[:-1], bundle.retrain(History.of(past), Models(shipped())))


def _has_own_models(template: PatientTemplate) -> bool:
    own = Models.decode(shipped(), template.models).personal
    return own.has_own_trees and (own.forecast if hasattr(own, "forecast") else own.forests) is not None


def shifted(record: list[Event], seconds: int) -> list[Event]:
    return [Event(event.time + seconds, event.kind, event.value) for event in record]


def envelope(patient_id: int, step: int, start: int) -> Envelope:
    entries = tuple(map(Entry.of, shifted(template_of(patient_id).steps[step], start)))
    return Envelope(patient=patient_id, received=start + step * STEP, source="benchmark", events=entries)


@contextmanager
def new_database(url: str | None = None) -> Iterator[Database]:
    with TemporaryDirectory() as folder, closing(Database(url or f"sqlite:///{folder}/glycast.db")) as db:
        db.upgrade()
        yield db


def enrol(connection: Connection, count: int, preferences: Preferences | None = None) -> None:
    """Patients 1 to `count`, each with a chat of the same number."""
    for number in range(1, count + 1):
        people.add(connection, "Simulated", number, preferences or Preferences(), int(time.time()))


def add_histories(connection: Connection, count: int, start: int, days: int = PAST_DAYS) -> None:
    """To the first `count` patients, with their models. A past longer than the simulated one repeats it."""
    for patient_id in range(1, TEMPLATES + 1):
        template = template_of(patient_id)
        personal_models.put(connection, patient_id, bundle.version_of(template.models), template.models, start)
        span = [event for event in template.past if event.time >= -min(days, PAST_DAYS) * DAY]
        record = [event for back in range(0, days, PAST_DAYS) for event in shifted(span, start - back * DAY)]
        events.add(connection, [events.Row(patient_id, event, "benchmark") for event in record])
    _copy_templates(connection, count, count)


def add_live_patients(
    db: Database, count: int, start: int, with_all_rows: int | None = None, preferences: Preferences | None = None
) -> None:
    """As a service leaves them that has run for LIVED_STEPS from `start`.

    Beyond the first `with_all_rows`, patients lack the rows of events that their snapshots hold, which spares the disk.
    """
    with db.write() as connection:
        enrol(connection, count, preferences)
        add_histories(connection, TEMPLATES, start)
    engine = Engine(db, shipped())
    for step in range(LIVED_STEPS):
        engine.apply([envelope(patient_id, step, start) for patient_id in range(1, TEMPLATES + 1)], start + step * STEP)
    with db.write() as connection:
        connection.execute(text("DELETE FROM outbox"))
        _copy_templates(connection, count, with_all_rows or count)


def _copy_templates(connection: Connection, count: int, with_all_rows: int) -> None:
    def copy(table: Table, first: int, last: int, *conditions: object) -> None:
        patient_id, names = people.table.c.id, [name for name in table.c.keys() if name not in ("id", "patient_id")]  # noqa: SIM118
        rows = select(patient_id, *(table.c[name] for name in names)).where(
            table.c.patient_id == (patient_id - 1) % TEMPLATES + 1, patient_id.between(first, last), *conditions
        )
        connection.execute(table.insert().from_select(["patient_id", *names], rows))

    connection.execute(states.table.delete().where(states.table.c.patient_id.between(TEMPLATES + 1, count)))
    for table in (states.table, personal_models.table, release.snapshots):
        if table is not None:
            copy(table, TEMPLATES + 1, count)
    copy(events.table, TEMPLATES + 1, with_all_rows)
    if with_all_rows < count:
        since = connection.scalar(select(func.min(release.snapshots.c.until)))
        recent = connection.scalars(
            select(events.table.c.id).where(events.table.c.patient_id <= TEMPLATES, events.table.c.time >= since)
        )
        copy(events.table, with_all_rows + 1, count, events.table.c.id.in_(recent.all()))
    if connection.dialect.name == "postgresql":
        connection.execute(text("ANALYZE"))  # as autovacuum would have by now
