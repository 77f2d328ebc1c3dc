"""What people sent in the chat, from before Telegram is told that it arrived until it has been handled.

A handled update leaves only its number, for as long as Telegram might deliver it again.
"""

from sqlalchemy import BigInteger, Column, Connection, Integer, Table, Text, select

from core.clock import DAY
from core.store import people
from core.store.columns import insert_if_new, instant_column, metadata, person_column

NUMBERS_KEPT_FOR = DAY  # as long as Telegram keeps an update

table = Table(
    "chat_updates",
    metadata,
    Column("update_id", BigInteger, primary_key=True, autoincrement=False),
    person_column("person_id", nullable=True),
    Column("body", Text),  # JSON
    Column("attempts", Integer, nullable=False, default=1),
    instant_column("received_at"),
)


def add(connection: Connection, update_id: int, chat_id: int | None, body: str, now: int) -> bool:
    """False if the update has come before."""
    sender = select(people.table.c.id).filter_by(chat_id=chat_id).scalar_subquery() if chat_id else None
    added = insert_if_new(connection, table).values(update_id=update_id, person_id=sender, body=body, received_at=now)
    return connection.scalar(added.returning(table.c.update_id)) is not None


def mark_handled(connection: Connection, update_id: int) -> None:
    connection.execute(table.update().filter_by(update_id=update_id).values(person_id=None, body=None))


def resume(connection: Connection, most_attempts: int) -> list[str]:
    """The bodies of the updates that a stop cut off, in order. One that was cut off too often is given up."""
    unhandled = table.update().where(table.c.body.is_not(None))
    connection.execute(unhandled.where(table.c.attempts >= most_attempts).values(person_id=None, body=None))
    rows = connection.execute(unhandled.values(attempts=table.c.attempts + 1).returning(table))
    return [row.body for row in sorted(rows, key=lambda row: row.update_id)]


def forget_old(connection: Connection, now: int) -> None:
    connection.execute(table.delete().where(table.c.body.is_(None), table.c.received_at < now - NUMBERS_KEPT_FOR))


def has_unhandled(connection: Connection) -> bool:
    return connection.scalar(select(table.c.update_id).where(table.c.body.is_not(None)).limit(1)) is not None
