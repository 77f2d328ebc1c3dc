import errno
import socket
import sqlite3

import pytest
from sqlalchemy.exc import OperationalError

from core.failures import cause_of, redacted_traceback
from core.store.database import Database
from tests.harness import add_person
from tests.processes import free_port


def test_a_full_database_is_named_and_nothing_that_was_written(db):
    with pytest.raises(OperationalError) as failure, db.write() as connection:
        connection.exec_driver_sql("PRAGMA max_page_count=1")
        connection.exec_driver_sql("CREATE TABLE big AS SELECT 'Samantha' || zeroblob(1000000)")
    described = redacted_traceback(failure.value)
    assert described.startswith("OperationalError (the disk is full) at ")
    assert "Samantha" not in described


def test_a_locked_database_is_named(db):
    add_person(db)
    other = sqlite3.connect(db.url.removeprefix("sqlite:///"), timeout=0)
    with db.write(), pytest.raises(sqlite3.OperationalError) as failure:
        other.execute("DELETE FROM people")
    other.close()
    assert cause_of(failure.value) == "the database is locked by another process"


def test_a_database_that_does_not_answer_is_named_without_its_password():
    with pytest.raises(OperationalError) as failure:
        Database(f"postgresql://glycast:hunter2@127.0.0.1:{free_port()}/glycast").upgrade()
    assert "(the database cannot be reached)" in redacted_traceback(failure.value)
    assert "hunter2" not in redacted_traceback(failure.value)


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (OSError(errno.ENOSPC, "Sam is at 45", "sam.csv"), "the disk is full"),
        (OSError(errno.ECONNREFUSED, "Sam is at 45"), "connection refused"),
        (socket.gaierror(-2, "sam.example"), "the host name cannot be resolved"),
        (MemoryError("Sam"), "out of memory"),
        (OSError("Sam is at 45"), None),
        (KeyError("Sam"), None),
    ],
)
def test_the_cause_comes_from_the_code_of_any_error_in_the_chain(error, cause):
    wrapper = RuntimeError("Sam")
    wrapper.__cause__ = error
    assert cause_of(error) == cause_of(wrapper) == cause
