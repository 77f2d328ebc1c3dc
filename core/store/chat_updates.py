"""What people sent in the chat, from before Telegram is told that it arrived until it has been handled."""

from sqlalchemy import BigInteger, Column, Connection, Integer, Table, Text, select

from core.store import people
from core.store.columns import insert_if_new, instant_column, metadata, person_column

table = Table(
    "chat_updates",
    metadata,
    Column("update_id", BigInteger, primary_key=True, autoincrement=False),
    person_column("person_id", nullable=True),
    Column("body", Text, nullable=False),  # JSON
    Column("attempts", Integer, nullable=False, default=1),
    instant_column("received_at"),
)


def add(connection: Connection, update_id: int, chat_id: int | None, body: str, now: int) -> None:
    sender = select(people.table.c.id).filter_by(chat_id=chat_id).scalar_subquery() if chat_id else None
    values = {"update_id": update_id, "person_id": sender, "body": body, "received_at": now}
    connection.execute(insert_if_new(connection, table).values(values))


def remove(connection: Connection, update_id: int) -> None:
    connection.execute(table.delete().filter_by(update_id=update_id))


def resume(connection: Connection, most_attempts: int) -> list[str]:
    """The bodies of the updates that a stop cut off, in order. One that was cut off too often is given up."""
    connection.execute(table.delete().where(table.c.attempts >= most_attempts))
    connection.execute(table.update().values(attempts=table.c.attempts + 1))
    return list(connection.scalars(select(table.c.body).order_by(table.c.update_id)))


def has_unhandled(connection: Connection) -> bool:
    return connection.scalar(select(table.c.update_id).limit(1)) is not None
