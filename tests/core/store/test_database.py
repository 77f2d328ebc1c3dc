import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import text
from sqlalchemy.exc import IntegrityError

from core.errors import InputError
from core.events import Event, Kind
from core.store import database, events, people
from glycast.demo.simulation import MONDAY
from tests.harness import add_person


def test_upgrading_again_keeps_what_is_stored(db):
    person = add_person(db, "Ñ 😀 '; --", chat_id=2**50)
    db.upgrade()
    with db.read() as connection:
        assert people.by_chat(connection, 2**50) == person


def test_a_database_of_a_later_release_is_refused_by_name(db):
    with db.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = 'later'"))
    with pytest.raises(InputError, match="newer Glycast"):
        db.upgrade()


def test_the_value_of_a_failed_write_is_not_in_its_exception(db):
    with pytest.raises(IntegrityError) as failure, db.write() as connection:
        events.add(connection, [events.Row(999, Event(MONDAY, Kind.GLUCOSE, 123.456), "api")])
    assert "123.456" not in str(failure.value)


def test_the_writers_of_one_process_queue_and_do_not_poll_sqlite(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0)  # so one that met SQLite's lock would fail
    with closing(database.Database(f"sqlite:///{tmp_path}/glycast.db")) as db, ThreadPoolExecutor(4) as threads:

        def write(number):
            with db.write() as connection:
                connection.execute(text(f"CREATE TABLE t{number} (id)"))
                time.sleep(0.01)

        list(threads.map(write, range(8)))
        with db.read() as connection:
            assert connection.scalar(text("SELECT count(*) FROM sqlite_master")) == 8
