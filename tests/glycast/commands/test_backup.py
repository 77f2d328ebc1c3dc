from contextlib import closing

import pytest
from click.testing import CliRunner

from core.events import Kind
from core.store import people
from core.store.database import Database
from glycast.cli import main
from glycast.demo.simulation import MONDAY
from stream.engine.envelope import Entry, Envelope
from stream.engine.transaction import Engine
from tests.harness import add_person, shipped


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def glycast(url, *arguments, **options):
    return CliRunner().invoke(main, arguments, env={"GLYCAST_DATABASE_URL": url, "GLYCAST_KAFKA": ""}, **options)


def alerts_for(db, patient, at):
    envelope = Envelope(patient=patient, received=at, source="test", events=(Entry(at, Kind.GLUCOSE, 50),))
    return Engine(db, shipped()).apply([envelope], at).alerts


def test_a_move_to_postgresql_keeps_the_token_and_does_not_repeat_an_alert(db, postgres, tmp_path):
    patient, url = add_person(db).id, postgres.new_database()
    with db.write() as connection:
        token = people.renew_token(connection, patient)
    assert alerts_for(db, patient, MONDAY) == 1
    assert glycast(db.url, "backup", "monday").stderr == "Backed up: people 1, events 1.\n"
    assert (tmp_path / "monday").stat().st_mode & 0o777 == 0o600
    assert glycast(url, "restore", "monday").stderr == "Restored: people 1, events 1.\n"
    with closing(Database(url)) as moved:
        with moved.read() as connection:
            assert people.by_token(connection, token).id == patient
        assert [alerts_for(moved, patient, MONDAY + later) for later in (300, 600)] == [0, 1]


def test_a_backup_goes_through_a_pipe(db):
    add_person(db, "Sam")
    piped = glycast(db.url, "backup", "-").stdout_bytes
    assert glycast("sqlite:///new.db", "restore", "-", input=piped).exit_code == 0
    assert "Sam" in glycast("sqlite:///new.db", "patient", "list").stdout


def test_a_backup_replaces_no_file_and_invents_no_database(db, tmp_path):
    (tmp_path / "empty.db").touch()
    for url, file, cause in (
        (db.url, "glycast.db", "exists already"),
        (db.url, "gone/monday", "does not exist"),
        ("sqlite:///mistyped.db", "monday", "there is no database at mistyped.db"),
        ("sqlite:///empty.db", "monday", "nothing of Glycast's"),
    ):
        refused = glycast(url, "backup", file)
        assert (refused.exit_code, cause in refused.stderr) == (1, True)
    assert not [*tmp_path.glob("*monday*"), *tmp_path.glob("mistyped*")]


def test_a_worker_without_a_broker_setting_says_what_is_missing(db, monkeypatch):
    monkeypatch.setattr("glycast.runtime.logs.configure", lambda level: None)
    monkeypatch.setattr("glycast.runtime.lifecycle.until_signalled", lambda work: work)
    refused = glycast(db.url, "worker")
    assert (refused.exit_code, "GLYCAST_KAFKA is not set" in refused.stderr) == (1, True)
