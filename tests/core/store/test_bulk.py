from sqlalchemy import select

from core.store import bulk, events, states
from tests.harness import add_person

COLUMNS = ("patient_id", "kind", "time", "value", "source", "ref")
TEXTS = [
    "",
    "null",
    "NULL",
    " 1 ",
    "'); --",
    '"a\\b"',
    "%s %(a)s ? :a $1",
    "\\u0000",
    "a\r\n\t\x01",
    "ñ🩸",
    '{"a":[1]}',
]
FLOATS = [0.0, 0.1 + 0.2, 1 / 3, -1e-7, 1e22, 2.0**53 + 2, 5e-324, 1.7976931348623157e308]


def test_inserted_rows_come_back_exactly_and_in_order(db):
    cells = [
        *((1, 1.0, text) for text in [*TEXTS, None]),
        *((1, value, "a") for value in [*FLOATS, None]),
        *((time, 1.0, "a") for time in (0, -1, 2**31, 2**63 - 1)),
    ]
    patient = add_person(db).id
    rows = [(patient, "carbs", time, value, "test", ref) for time, value, ref in cells]
    with db.write() as connection:
        for batch in (rows[:1], [], rows[1:]):
            bulk.insert(events.table, COLUMNS).run(connection, batch)
        assert connection.execute(select(*events.table.c[COLUMNS]).order_by(events.table.c.id)).all() == rows


def test_an_update_gives_each_key_its_own_row_and_touches_no_other(db):
    untouched, *others = (add_person(db).id for _ in range(len(TEXTS) + 1))
    rows = [(text, None if who % 2 else 2**40 + who, who) for text, who in zip(TEXTS, others, strict=True)]
    update, columns = bulk.update(states.table, ("memory", "wake_at"), key="patient_id"), states.table.c
    with db.write() as connection:
        connection.execute(states.table.update().values(wake_at=7))
        update.run(connection, [*rows[::-1], ("nobody", 1, 999)])
        chosen = select(columns.memory, columns.wake_at, columns.patient_id).order_by(columns.patient_id)
        assert connection.execute(chosen).all() == [("{}", 7, untouched), *rows]
