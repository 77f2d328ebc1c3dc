"""On PostgreSQL, a transaction that stands still with one patient's row locked."""

import asyncio
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from sqlalchemy.exc import DBAPIError

from core.events import Kind
from core.store import database, events, states
from core.store.database import Database
from stream.engine.embedded import EmbeddedIntake
from stream.engine.envelope import Entry, Envelope
from stream.engine.kafka import messages, topics
from stream.engine.kafka.worker import Worker
from stream.engine.transaction import Engine
from tests.harness import add_person, shipped
from tests.processes import eventually

NOW = int(time.time())


@pytest.fixture
def store(postgres):
    with closing(Database(postgres.new_database())) as db:
        db.upgrade()
        add_person(db)
        add_person(db)
        yield db


def low(patient):
    return Envelope(patient=patient, received=NOW, source="test", events=(Entry(NOW, Kind.GLUCOSE, 45),))


def count(db, patient):
    with db.read() as connection:
        return len(events.between(connection, patient))


async def test_the_other_patient_goes_on_and_the_lock_times_out_with_nothing_lost(store, monkeypatch):
    intake = EmbeddedIntake(Engine(store, shipped()), lambda: NOW)
    running = asyncio.create_task(intake.run())
    with store.write() as holder:
        states.lock(holder, [1])
        waiting = asyncio.create_task(intake.submit(low(1)))
        await asyncio.sleep(0)
        await intake.submit(low(2))
        assert (count(store, 1), count(store, 2), waiting.done()) == (0, 1, False)
    await waiting

    monkeypatch.setattr(database, "IDLE_WRITER_SECONDS", 1)
    with pytest.raises(DBAPIError), store.write() as frozen:
        states.lock(frozen, [1])
        monkeypatch.undo()
        assert not (await asyncio.to_thread(Engine(store, shipped()).apply, [low(1)], NOW)).failed
    assert count(store, 1) == 1
    running.cancel()


async def test_a_worker_commits_no_offset_past_a_message_that_waits(store):
    worker = Worker(Engine(store, shipped()), [], lambda: NOW)
    applying = asyncio.create_task(worker._apply())
    with store.write() as holder:
        states.lock(holder, [1])
        for offset, patient in ((7, 1), (8, 2)):
            value = messages.encode(low(patient))
            message = SimpleNamespace(partition=3, offset=offset, key=topics.key_of(patient), value=value)
            worker._read.put_nowait((worker._generation, message))
        first = await worker._applied.get()
        assert (first.next_offsets, first.letters, count(store, 1), count(store, 2)) == ({3: 7}, [], 0, 1)
    await eventually(lambda: not worker._applied.empty() and worker._applied.get_nowait().next_offsets == {3: 9})
    assert count(store, 1) == 1
    applying.cancel()
