import io
import zlib

import msgspec
from sqlalchemy import select

from core.clock import DAY, HOUR, UTC_ZONE
from core.events import Event, Kind
from core.history import History
from core.store import backups, events, history_snapshots, imports, people
from core.store.history_snapshots import Snapshot
from glycast.demo.simulation import MONDAY
from stream.jobs.importing import store_file
from tests.harness import add_person

UNTIL = MONDAY + 30 * DAY
OLDEST = UNTIL - 23 * DAY
RECORD = {
    "oldest": Event(OLDEST, Kind.GLUCOSE, 100.1),
    "imported": Event(UNTIL - HOUR, Kind.BOLUS, 4),
    "before": Event(UNTIL - 1, Kind.CARBS, None),
    "after": Event(UNTIL, Kind.GLUCOSE, 120),
}


def enrol(db):
    who = add_person(db).id
    rows = [events.Row(who, event, "file:a" if ref == "imported" else "test", ref) for ref, event in RECORD.items()]
    with db.write() as connection:
        events.add(connection, rows)
        series = History.of(RECORD.values()).between(0, UNTIL).series
        history_snapshots.put(connection, {who: Snapshot(UNTIL, series, b"summaries")})
    return who


def owners(db):
    with db.read() as connection:
        return set(connection.scalars(select(history_snapshots.table.c.patient_id)))


def add(*times):
    return lambda connection, who: events.add(
        connection, [events.Row(who, Event(time, Kind.BOLUS, 1), "test") for time in times]
    )


def retract(*refs):
    return lambda connection, who: events.retract(connection, who, "test", refs)


def remove(*refs):
    def change(connection, who):
        chosen = select(events.table.c.id).filter_by(patient_id=who).where(events.table.c.ref.in_(refs))
        events.remove(connection, who, connection.scalars(chosen).all())

    return change


def replace_with_live(connection, who):
    imports.replace_with_live(connection, [events.Row(who, Event(UNTIL - HOUR + 20, Kind.BOLUS, 4), "test")])


EARLIER_CHANGES = {
    "a late event": add(UNTIL + 5, UNTIL - 1, UNTIL + 9),
    "a retraction": retract("before", "after"),
    "a removal": remove("before", "after"),
    "a file's removal": lambda connection, who: events.remove_source(connection, who, "file:a"),
    "a live copy of a file's event": replace_with_live,
    "retention": lambda connection, who: events.forget_before(connection, who, OLDEST + 1, 10),
    "erasure": people.erase,
}


def test_a_change_to_an_earlier_event_discards_that_patients_snapshot_alone(db):
    other = enrol(db)
    for name, change in EARLIER_CHANGES.items():
        patient = enrol(db)
        with db.write() as connection:
            change(connection, patient)
        assert owners(db) == {other}, name


def test_an_import_discards_it(db):
    store_file(db, enrol(db), "past.csv", [Event(UNTIL - DAY, Kind.CARBS, 30)], UNTIL)
    assert not owners(db)


def test_changes_from_its_instant_on_keep_it_and_are_read_from_the_rows(db):
    patient = enrol(db)
    with db.write() as connection:
        for change in (add(UNTIL + 60, UNTIL), retract("after", "unknown")):
            change(connection, patient)
        events.forget_before(connection, patient, OLDEST, 10)
        snapshot = history_snapshots.get(connection, patient, UNTIL)
        assert snapshot.summaries == b"summaries"
        restored = events.after_snapshot(connection, patient, UTC_ZONE, snapshot)
        assert restored.events() == events.history(connection, patient, UTC_ZONE).events()


def test_in_a_batch_only_the_patient_with_the_late_event_loses_it(db):
    late, punctual = enrol(db), enrol(db)
    times = {late: UNTIL - 1, punctual: UNTIL}
    with db.write() as connection:
        rows = [events.Row(who, Event(time, Kind.BOLUS, 1), "test") for who, time in times.items()]
        assert events.add(connection, rows) == {late}
    assert owners(db) == {punctual}


def test_one_from_a_later_time_is_not_used(db):
    patient = enrol(db)
    with db.read() as connection:
        assert history_snapshots.get(connection, patient, UNTIL - 1) is None


def test_one_that_is_damaged_or_of_another_layout_is_not_used(db):
    patient, table = enrol(db), history_snapshots.table
    with db.write() as connection:
        data = connection.scalar(select(table.c.data))
        fields = msgspec.msgpack.decode(zlib.decompress(data))
        others = (fields | {"spans": [1]}, fields | {"series": {"new_kind": [b"", b""]}}, [1])
        flipped = data[:40] + bytes([data[40] ^ 1]) + data[41:]
        for unusable in (b"", data[:-1], flipped, *(zlib.compress(msgspec.msgpack.encode(each)) for each in others)):
            connection.execute(table.update().values(data=unusable))
            assert history_snapshots.get(connection, patient, UNTIL) is None


def test_a_backup_has_the_events_and_no_snapshot(db):
    enrol(db)
    written = backups.write(db, io.BytesIO())
    assert (written[events.table.name], written[history_snapshots.table.name]) == (len(RECORD), 0)
