import threading

import pytest

from core import formats
from core.clock import DAY, MINUTE, UTC_ZONE
from core.errors import InputError
from core.events import Event, Kind, in_order
from core.formats.event_file import event_lines
from core.store import events, imports, outbox
from glycast.demo.simulation import MONDAY, simulate
from stream.engine.envelope import Entry, Envelope
from stream.engine.transaction import Engine
from stream.jobs import importing
from stream.jobs.importing import delete_file, import_file, store_file
from stream.jobs.pool import WorkerContext
from tests.harness import add_person, shipped

NOW = MONDAY + 30 * DAY
PARTS = 8


def stored(db, patient):
    with db.read() as connection:
        return in_order(events.between(connection, patient))


def test_an_import_stores_trains_and_raises_no_alert(db):
    patient, history = add_person(db).id, simulate(15, sensor_minutes=15)
    file = "".join(event_lines(history, UTC_ZONE)).encode()
    imported = import_file(WorkerContext(db, shipped()), patient, "mine.csv", file, formats.Options(), NOW)
    assert imported.stored.added == len(history)
    assert stored(db, patient) == history
    assert "+" in Engine(db, shipped()).snapshot(patient, NOW)[1].version
    with db.read() as connection:
        assert outbox.oldest_waiting(connection) is None


def test_importing_twice_or_on_top_of_live_data_adds_no_duplicate(db):
    patient, history = add_person(db).id, simulate(1)
    with_seconds = tuple(Entry(event.time + 41, event.kind, event.value) for event in history[:100])
    Engine(db, shipped()).apply([Envelope(patient=patient, received=NOW, source="api", events=with_seconds)], NOW)
    assert store_file(db, patient, "a.csv", history, NOW).added == len(history) - 100
    assert store_file(db, patient, "again.csv", history, NOW).added == 0
    assert len(stored(db, patient)) == len(history)


def test_deleting_a_file_keeps_what_another_file_also_held(db):
    patient, history = add_person(db).id, simulate(1)
    store_file(db, patient, "early.csv", history[:300], NOW)
    store_file(db, patient, "late.csv", history[200:], NOW)
    with db.read() as connection:
        early, _ = imports.of(connection, patient)
    with pytest.raises(InputError, match="no such file"):
        delete_file(WorkerContext(db, shipped()), add_person(db).id, early.source, NOW)
    delete_file(WorkerContext(db, shipped()), patient, early.source, NOW)
    assert stored(db, patient) == history[200:]


def test_what_is_dated_in_the_future_is_set_aside_and_counted(db):
    patient, now = add_person(db).id, simulate(1)[-1]
    result = store_file(db, patient, "a.csv", [now, Event(NOW + DAY, now.kind, now.value)], NOW)
    assert (result.added, result.set_aside) == (1, 1)


def test_a_long_import_lets_a_waiting_writer_in_before_it_ends(db, monkeypatch):
    patient, add, order = add_person(db).id, events.add, []

    def write():
        with db.write():
            order.append("live")

    live = threading.Thread(target=write)

    def adding(connection, rows):
        if not order:
            live.start()
            live.join(0.4)  # by now it tries for the lock as seldom as it ever will
        order.append("import")
        add(connection, rows)

    monkeypatch.setattr(events, "add", adding)
    monkeypatch.setattr(importing, "EVENTS_PER_TRANSACTION", 1)
    rows = [events.Row(patient, Event(MONDAY - n * MINUTE, Kind.GLUCOSE, 100.0), "file") for n in range(PARTS, 0, -1)]
    importing.backfill(db, rows, MONDAY)
    live.join()
    assert order.index("live") < PARTS
