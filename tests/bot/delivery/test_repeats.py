import pytest

from bot.delivery.repeats import is_superseded
from core.clock import MINUTE
from core.events import Kind
from core.store import outbox
from glycast.demo.simulation import MONDAY
from stream.engine.envelope import Entry, Envelope
from stream.engine.transaction import Engine
from tests.harness import add_person, shipped


def superseded_alarms(db, readings, minute):
    """`readings` are by minute."""
    patient, engine, now = add_person(db, chat_id=7).id, Engine(db, shipped()), MONDAY + minute * MINUTE
    for each, mg_dl in readings.items():
        at = MONDAY + each * MINUTE
        entry = Entry(at, Kind.GLUCOSE, mg_dl)
        engine.apply([Envelope(patient=patient, received=at, source="test", events=(entry,))], at)
    with db.write() as connection:
        waiting = outbox.claim(connection, [each.id for each in outbox.ready(connection, now, 100)], now, now + 1)
        return [is_superseded(connection, each, now) for each in waiting if each.message.is_alarm]


@pytest.mark.parametrize(
    ("readings", "minute", "expected"),
    [
        pytest.param({0: 45, 10: 46, 20: 45}, 60, [True, True, False], id="all but the newest"),
        pytest.param({0: 45, 10: 120, 20: 130, 50: 45}, 90, [False, False], id="not an earlier low"),
    ],
)
def test_a_late_alarm_gives_way_only_to_its_own_repeat(db, readings, minute, expected):
    assert superseded_alarms(db, readings, minute) == expected
