import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import func, select, text
from sqlalchemy.exc import IntegrityError

from bot.delivery import posts
from core.clock import DAY, UTC_ZONE
from core.errors import InputError
from core.events import Event, Kind
from core.history import History
from core.store import events, grants, jobs, outbox, people, personal_models
from core.store.schema import all_tables
from glycast.demo.simulation import MONDAY, simulate
from stream.jobs.importing import store_file
from tests.harness import add_person


def test_the_migrations_make_exactly_the_tables_that_the_code_uses(db):
    with db.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), all_tables()) == []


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


def test_a_token_names_its_owner_until_it_is_renewed_and_is_not_stored(db):
    person = add_person(db)
    with db.write() as connection:
        old, new = people.renew_token(connection, person.id), people.renew_token(connection, person.id)
        assert (people.by_token(connection, old), people.by_token(connection, new)) == (None, person)
        assert new not in str(connection.execute(select(people.table)).all())


def test_the_rolling_history_is_that_of_the_whole_record(db):
    patient, record, now = add_person(db).id, simulate(26, sensor_minutes=15), MONDAY + 26 * DAY
    store_file(db, patient, "all.csv", record, now)
    with db.read() as connection:
        assert events.rolling(connection, patient, UTC_ZONE, now).events() == History.of(record).rolling(now).events()


def test_a_retraction_touches_only_its_own_patient_and_source(db):
    one, other, meal = add_person(db).id, add_person(db).id, Event(MONDAY, Kind.CARBS, None)
    with db.write() as connection:
        events.add(
            connection,
            [events.Row(*owner, "same") for owner in ((one, meal, "a"), (one, meal, "b"), (other, meal, "a"))],
        )
        assert events.retract(connection, one, "a", ["same"]) == 1
        assert events.by_ref(connection, one, "b", MONDAY, MONDAY + 1) == {"same": [meal]}
        assert events.between(connection, other) == [meal]


def test_every_table_that_can_hold_a_persons_data_goes_with_them():
    impersonal = {"people", "operator_invites"}
    for table in all_tables().tables.values():
        erased_with = {(key.column.table.name, key.ondelete) for key in table.foreign_keys}
        assert table.name in impersonal or ("people", "CASCADE") in erased_with, table.name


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


def test_a_message_is_held_by_one_sender_until_its_claim_runs_out(db):
    with db.write() as connection:
        posts.queue(
            connection, people.add(connection, "Sam", 1, people.Preferences(), MONDAY).id, posts.Post("hi"), MONDAY
        )
        ids = [each.id for each in outbox.ready(connection, MONDAY, 10)]
        claims = [outbox.claim(connection, ids, MONDAY + later, MONDAY + later + 30) for later in (0, 29, 30)]
        outbox.close(connection, ids[0], MONDAY + 31)
        assert [[each.attempts for each in claimed] for claimed in claims] == [[1], [], [2]]
        assert outbox.ready(connection, MONDAY + DAY, 10) == []


def test_the_value_of_a_failed_write_is_not_in_its_exception(db):
    with pytest.raises(IntegrityError) as failure, db.write() as connection:
        events.add(connection, [events.Row(999, Event(MONDAY, Kind.GLUCOSE, 123.456), "api")])
    assert "123.456" not in str(failure.value)
