import pytest
from click.testing import CliRunner

from core.clock import HOUR
from core.store import events, grants, outbox, people
from core.store.grants import Role
from glycast.cli import main
from glycast.demo.simulation import MONDAY
from tests.harness import add_person


@pytest.fixture
def glycast(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GLYCAST_DATABASE_URL", db.url)
    return lambda *arguments: CliRunner().invoke(main, ["patient", *arguments])


def test_a_patient_is_added_imported_in_their_own_zone_and_erased(glycast, db, tmp_path):
    token = glycast("add", "Ana", "--timezone", "europe/madrid").stdout.split()[-1]
    assert glycast("list").stdout == "1\tAna\tEurope/Madrid\tno chat\n"
    (tmp_path / "a.csv").write_text("time,kind,value\n2026-01-05T12:00,glucose,104\n")
    assert "1 new events" in glycast("import", "1", "a.csv").stdout
    assert "0 new events" in glycast("import", "1", "a.csv").stdout
    with db.read() as connection:
        assert people.by_token(connection, token).id == 1
        assert [event.time for event in events.between(connection, 1)] == [MONDAY + 11 * HOUR]
    assert glycast("erase", "1").exit_code == 1  # not confirmed
    assert glycast("erase", "1", "--yes").exit_code == 0
    assert "there is no patient 1" in glycast("token", "1").stderr


def test_erasing_a_last_guardian_names_the_child_and_tells_those_who_are_left(glycast, db):
    mum, mia, gran = (add_person(db, *each).id for each in (("Mum", 1), ("Mia", None), ("Gran", 2)))
    with db.write() as connection:
        grants.add(connection, mia, mum, Role.GUARDIAN, MONDAY)
        grants.add(connection, mia, gran, Role.FOLLOWER, MONDAY)
    assert f"last guardian of Mia (patient {mia})" in glycast("erase", str(mum)).stderr
    erased = glycast("erase", str(mum), "--yes")
    assert (erased.exit_code, erased.stdout) == (0, f"patient {mum} is erased\n")
    assert f"Mia (patient {mia}) now has no guardian" in erased.stderr
    assert glycast("erase", str(mia), "--yes").exit_code == 0
    with db.read() as connection:
        (deleted,) = connection.execute(outbox.table.select()).all()  # the notice that named Mia went with her
    assert deleted.recipient_id == gran
    assert "has deleted their Glycast account" in str(deleted)


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("patient list", 0),
        ("patient token 1", 1),
        ("web 1", 1),
        ("connect list 1", 1),
        ("invite --revoke", 1),
        ("invite", 1),
    ],
)
def test_a_command_in_the_wrong_folder_says_so_and_leaves_no_empty_database(command, status, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, command, env={"GLYCAST_DATABASE_URL": None, "GLYCAST_TELEGRAM_TOKEN": None})
    assert (result.exit_code, result.stdout) == (status, "")
    assert "run this in the" in result.stderr
    assert not list(tmp_path.iterdir())


def test_adding_the_first_patient_makes_the_database(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(main, "patient add Ana", env={"GLYCAST_DATABASE_URL": None}).exit_code == 0
    assert (tmp_path / "glycast.db").exists()
