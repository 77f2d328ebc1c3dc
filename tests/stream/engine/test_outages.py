"""Down from 01:00 to 04:00."""

from types import SimpleNamespace

import msgspec
import pytest
from sqlalchemy import select

from bot.delivery.outage_notices import report_outage
from bot.posts import POST_KIND, Post
from core.clock import HOUR, MINUTE
from core.events import Kind
from core.store import grants, outbox, uptime
from core.store.grants import Role
from glycast.demo.simulation import MONDAY
from stream.engine import decision_log
from stream.engine.envelope import Entry, Envelope
from stream.engine.kafka import batches, messages, topics
from stream.engine.outages import Outages
from stream.engine.transaction import Engine
from tests.harness import add_person, shipped

DOWN, UP = MONDAY + HOUR, MONDAY + 4 * HOUR
NIGHT = {at: 42 if HOUR <= at - DOWN < 130 * MINUTE else 110 + at % 7 for at in range(DOWN + 300, UP + 1, 300)}


def envelope(readings, received):
    entries = tuple(Entry(at, Kind.GLUCOSE, mg_dl) for at, mg_dl in readings.items())
    return Envelope(patient=1, received=received, source="test", events=entries)


def go_down_and_restart(db, last_mg_dl=120, chat_id=7):
    add_person(db, chat_id=chat_id)
    Engine(db, shipped()).apply([envelope({DOWN - 300: last_mg_dl + 1, DOWN: last_mg_dl}, DOWN)], DOWN)
    Outages(db).note_running(DOWN)
    outages = Outages(db)
    outages.note_running(UP)
    return Engine(db, shipped()), outages


def alerts_since_down(db):
    with db.read() as connection:
        return [alert.topic for alert in decision_log.alerts(connection, 1, DOWN + 1, UP + HOUR) if not alert.withheld]


async def notices(db, now=UP + 6 * MINUTE):
    await report_outage(db, now)
    with db.read() as connection:
        rows = connection.execute(select(outbox.table).filter_by(kind=POST_KIND))
        return [(row.recipient_id, msgspec.json.decode(row.body, type=Post)) for row in rows]


@pytest.mark.parametrize("waited_in", ["the phone", "Kafka"])
async def test_one_message_names_a_back_filled_low_and_nothing_else_is_said(db, waited_in):
    engine, outages = go_down_and_restart(db)
    if waited_in == "Kafka":
        values = [messages.encode(envelope({at: mg_dl}, at)) for at, mg_dl in NIGHT.items()]
        batch = [SimpleNamespace(partition=0, offset=0, key=topics.key_of(1), value=value) for value in values]
        batches.apply(engine, batch, UP + 5, outages)
    else:
        engine.apply([], UP + 5, [1])
        engine.apply([envelope(NIGHT, UP + MINUTE)], UP + MINUTE)
    assert await notices(db, UP + 2 * MINUTE) == []
    await notices(db)
    ((_, post),) = await notices(db)
    assert post.text.startswith("Glycast was down from 01:00 to 04:00\n") and not post.silent
    assert "under 70 mg/dL was at 02:00, and the last at 03:05" in post.text and "lowest was 42 mg/dL" in post.text
    assert not {"no_data", "urgent_low", "low", "past_low", "recovered"} & set(alerts_since_down(db))


def test_a_present_low_alerts_at_once(db):
    engine, _ = go_down_and_restart(db)
    engine.apply([envelope(NIGHT | {UP: 44}, UP)], UP)
    assert alerts_since_down(db) == ["urgent_low"]


def test_an_urgent_low_from_before_repeats_once_and_a_sensor_that_stays_silent_is_still_announced(db):
    engine, _ = go_down_and_restart(db, last_mg_dl=45)
    engine.apply([], UP + 5, [1])
    assert alerts_since_down(db) == ["urgent_low"]
    engine.apply([], UP + 26 * MINUTE, [1])
    assert alerts_since_down(db) == ["urgent_low", "no_data"]


async def test_a_guardian_is_told_for_a_child_and_that_nothing_is_known(db):
    go_down_and_restart(db, chat_id=None)
    guardian = add_person(db, "Ana", chat_id=8, language="es")
    with db.write() as connection:
        grants.add(connection, 1, guardian.id, Role.GUARDIAN, DOWN)
    ((reader, post),) = await notices(db)
    assert reader == guardian.id and not post.silent
    assert "Sam" in post.text and "no puede saber qué pasó" in post.text


def test_a_quick_restart_is_no_outage(db):
    Outages(db).note_running(DOWN)
    Outages(db).note_running(DOWN + 9 * MINUTE)
    with db.read() as connection:
        assert uptime.get(connection).reported
