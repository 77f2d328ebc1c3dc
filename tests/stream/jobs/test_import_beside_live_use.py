import threading

from core.clock import MINUTE
from core.events import Event, Kind
from core.store import events
from glycast.demo.simulation import MONDAY
from stream.jobs import importing
from tests.harness import add_person

PARTS = 8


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
