import asyncio
import io
from contextlib import closing

import pytest
from sqlalchemy import event, select

from core.store import backups, outbox, people
from core.store.database import Database
from glycast.runtime import self_test
from glycast.runtime.self_test import SelfTest
from stream.engine.embedded import EmbeddedIntake
from stream.engine.transaction import Engine
from tests.harness import shipped

NOW = 1_800_000_000


@pytest.fixture
async def check(db, monkeypatch):
    monkeypatch.setattr(self_test, "PASSES_WITHIN_SECONDS", 120)
    intake = EmbeddedIntake(Engine(db, shipped()), lambda: NOW)
    running = asyncio.create_task(intake.run())
    yield SelfTest(db, intake, lambda: NOW)
    running.cancel()


async def close_message(db, trouble):
    while not (ready := await db.query(outbox.ready, NOW, 1)):
        await asyncio.sleep(0.05)
    await db.change(outbox.close, ready[0].id, NOW, trouble)


@pytest.mark.parametrize("trouble", [None, "Telegram refuses the token"])
async def test_it_ends_as_the_sender_says_and_leaves_no_message(db, check, trouble):
    assert (await asyncio.gather(check.attempt(), close_message(db, trouble)))[0] == trouble
    with db.read() as connection:
        assert connection.execute(select(outbox.table)).all() == []


async def test_without_a_sender_it_fails_and_shows_in_no_list_or_backup(db, check, monkeypatch, tmp_path):
    await asyncio.gather(check.attempt(), close_message(db, None))  # so that the next one starts warm
    monkeypatch.setattr(self_test, "PASSES_WITHIN_SECONDS", 1.5)
    assert await check.attempt() == self_test.NOT_TAKEN
    assert await db.query(people.matching) == []
    file = io.BytesIO()
    assert not backups.write(db, file).total()
    file.seek(0)
    with closing(Database(f"sqlite:///{tmp_path}/started.db")) as started:
        started.upgrade()
        await started.change(self_test.self_tests.queue, "self-test:a", "[]", NOW)
        assert not backups.restore(started, file).total()


async def test_a_full_disk_is_named(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/full.db")) as db:
        db.upgrade()
        with db.write() as connection:  # SQLite reports this limit as it does a full disk
            connection.exec_driver_sql("CREATE TABLE filler (bytes)")
            connection.exec_driver_sql(
                "CREATE TRIGGER fill AFTER UPDATE ON people BEGIN INSERT INTO filler VALUES (zeroblob(9000000)); END"
            )
        event.listen(db._engine, "checkout", lambda driver, *_: driver.execute("PRAGMA max_page_count=1"))
        assert await SelfTest(db, None, lambda: NOW).attempt() == "the disk is full"
