"""The self-test's messages in the outbox. They belong to a row of `people` that is nobody."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from core.clock import MINUTE
from core.store import outbox, people
from core.store.columns import insert_if_new

USEFUL_FOR = 5 * MINUTE

_OWN = outbox.table.c.recipient_id == people.SELF_TEST_ID


def prepare(connection: Connection, now: int) -> None:
    """Removes what earlier tests left. It always writes, so it fails where the database takes no writes."""
    _add_owner(connection, now)
    connection.execute(people.table.update().filter_by(id=people.SELF_TEST_ID).values(created_at=now))
    connection.execute(
        outbox.table.delete().where(_OWN, ~outbox.table.c.created_at.between(now - USEFUL_FOR, now + USEFUL_FOR))
    )


def queue(connection: Connection, name: str, body: str, now: int) -> None:
    _add_owner(connection, now)
    message = outbox.Message(
        recipient_id=people.SELF_TEST_ID,
        about_id=people.SELF_TEST_ID,
        kind=outbox.SELF_TEST_KIND,
        body=body,
        priority=outbox.Priority.ALERT,
        created_at=now,
        expires_at=now + USEFUL_FOR,
        key=name,
    )
    outbox.add(connection, [message])


def progress(connection: Connection, names: Collection[str]) -> list[tuple[bool, str | None]]:
    """For each of these that is in the outbox: whether a sender has taken it, and why it could not have sent it."""
    columns = outbox.table.c
    rows = connection.execute(select(columns.closed_at, columns.dropped).where(columns.key.in_(names)))
    return [(row.closed_at is not None, row.dropped) for row in rows]


def remove(connection: Connection, names: Collection[str]) -> None:
    connection.execute(outbox.table.delete().where(_OWN, outbox.table.c.key.in_(names)))


def _add_owner(connection: Connection, now: int) -> None:
    owner = {"id": people.SELF_TEST_ID, "name": "self-test", "preferences": "{}", "created_at": now}
    connection.execute(insert_if_new(connection, people.table).values(owner))
