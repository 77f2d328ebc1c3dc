import pytest
from sqlalchemy import event, select

from core.clock import MINUTE
from core.events import Kind
from core.store import alert_choices, grants, outbox, routing_states
from core.store.grants import Role
from stream.engine.envelope import Entry, Envelope
from tests.harness import add_person, make_services


def read(services, patients, mg_dl):
    services.clock.now += 5 * MINUTE
    now = services.clock.now
    entries = (Entry(now, Kind.GLUCOSE, mg_dl),)
    services.engine.apply(
        [Envelope(patient=each, received=now, source="test", events=entries) for each in patients], now
    )


def family_of(db, role):
    patient, other = add_person(db, chat_id=1).id, add_person(db, "Mum", chat_id=2).id
    with db.write() as connection:
        grants.add(connection, patient, other, role, 0)
    return patient, other


@pytest.mark.parametrize(("role", "reads"), [(Role.CLINICIAN, 3), (Role.FOLLOWER, 3), (Role.CAREGIVER, 4)])
def test_ordinary_readings_cost_a_query_for_routing_only_where_there_is_a_caregiver(db, role, reads):
    """The three that every batch has are the lock, the preferences, and the check of the snapshots."""
    services, patients, statements = make_services(db), [family_of(db, role)[0], add_person(db).id], []
    read(services, patients, 110)
    with db.read() as connection:
        event.listen(connection.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    read(services, patients, 112)
    assert sum(each.startswith("SELECT") for each in statements) == reads
    assert any("INTO routing_states" in each for each in statements) == (role is Role.CAREGIVER)


def test_damaged_routing_rows_stop_no_urgent_low(db):
    services, (patient, mum) = make_services(db), family_of(db, Role.CAREGIVER)
    with db.write() as connection:
        routing_states.save(connection, {patient: "{"})
        alert_choices.set_body(connection, patient, mum, "[]")
    read(services, [patient], 50)
    with db.read() as connection:
        assert set(connection.scalars(select(outbox.table.c.recipient_id))) == {patient, mum}


def test_an_incident_and_its_messages_commit_with_the_reading_or_not_at_all(db, monkeypatch):
    services, (patient, _) = make_services(db), family_of(db, Role.FOLLOWER)
    monkeypatch.setattr("core.store.events.add", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        read(services, [patient], 50)
    with db.read() as connection:
        assert not any(connection.execute(select(table)).all() for table in (outbox.table, routing_states.table))
