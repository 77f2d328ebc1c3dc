from contextlib import closing

from sqlalchemy import func, select

from bot import posts
from core.clock import DAY
from core.store import grants, jobs, people, personal_models
from core.store.database import Database
from core.store.schema import all_tables
from glycast.demo.simulation import MONDAY, simulate
from stream.jobs.importing import store_file
from tests.harness import add_person


def test_a_token_names_its_owner_until_it_is_renewed_and_is_not_stored(db):
    person = add_person(db)
    with db.write() as connection:
        old, new = people.renew_token(connection, person.id), people.renew_token(connection, person.id)
        assert (people.by_token(connection, old), people.by_token(connection, new)) == (None, person)
        assert new not in str(connection.execute(select(people.table)).all())


def test_erasing_a_person_leaves_no_row_and_their_number_is_not_used_again(db):
    viewer, patient = add_person(db).id, add_person(db).id
    store_file(db, patient, "a.csv", simulate(0.2), MONDAY + DAY)
    with db.write() as connection:
        grants.add(connection, patient, viewer, grants.Role.CLINICIAN, MONDAY)
        posts.queue(connection, viewer, posts.Post("report"), MONDAY, about_id=patient)
        personal_models.put(connection, patient, "v", b"model", MONDAY)
        jobs.plan(connection, jobs.Due(patient, "retrain", MONDAY))
        people.erase(connection, patient)
        left = {name: connection.scalar(select(func.count()).select_from(t)) for name, t in all_tables().tables.items()}
    assert {name for name, rows in left.items() if rows} == {"people", "states"}
    assert add_person(db).id > patient


def test_an_erased_name_is_in_none_of_sqlites_files(tmp_path):
    def holding_the_name():
        return [file.name for file in tmp_path.iterdir() if b"Wilhelmina" in file.read_bytes()]

    with closing(Database(f"sqlite:///{tmp_path / 'own.db'}")) as database:
        database.upgrade()
        person = add_person(database, "Wilhelmina")
        assert holding_the_name() == ["own.db-wal"]
        with database.write() as connection:
            people.erase(connection, person.id)
        assert holding_the_name() == []
