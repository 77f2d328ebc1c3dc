from core.clock import DAY
from core.events import Event, Kind
from core.store import events
from glycast.demo.simulation import MONDAY
from glycast.runtime import retention
from tests.harness import add_person


async def test_only_events_older_than_the_period_are_deleted(db, monkeypatch):
    monkeypatch.setattr(retention, "EVENTS_AT_ONCE", 2)
    patient, edge = add_person(db).id, MONDAY - 120 * DAY
    times = [edge - DAY, edge - 300, edge - 1, edge, MONDAY]
    await db.change(events.add, [events.Row(patient, Event(time, Kind.GLUCOSE, 100), "test") for time in times])
    assert await retention.delete_old_events(db, MONDAY, 120) == 3
    assert sorted(event.time for event in await db.query(events.between, patient)) == [edge, MONDAY]
