"""Messages waiting for Telegram.

A message is added in the transaction that caused it, claimed by one sender for a short while, and marked only
after Telegram took it. So none is lost, and one repeats only if its sender died between sending and marking.
"""

from collections.abc import Collection, Sequence
from enum import IntEnum

from msgspec import Struct
from msgspec.structs import asdict
from sqlalchemy import Column, Connection, Index, Integer, LargeBinary, Table, Text, func, select, text

from core.store.columns import insert_if_new, instant_column, metadata, person_column, row_id

_WAITING = text("closed_at IS NULL")

table = Table(
    "outbox",
    metadata,
    row_id(),
    person_column("recipient_id", index=True),
    person_column("about_id", index=True),
    Column("kind", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("priority", Integer, nullable=False),
    instant_column("created_at"),
    instant_column("expires_at"),
    Column("attachment", LargeBinary),
    Column("key", Text, unique=True),
    Column("attempts", Integer, nullable=False, default=0),
    instant_column("not_before", default=0),
    instant_column("closed_at", nullable=True, index=True),
    Column("dropped", Text),  # why it was closed without being sent
    Index(None, "priority", "id", sqlite_where=_WAITING, postgresql_where=_WAITING),
)


class Priority(IntEnum):
    URGENT = 0
    ALERT = 1
    REPLY = 2
    REPORT = 3


class Message(Struct, frozen=True, kw_only=True):
    recipient_id: int
    about_id: int  # whose data it holds
    kind: str  # says how to read `body`
    body: str  # JSON
    priority: int
    created_at: int
    expires_at: int  # after this it is too old to help
    attachment: bytes | None = None
    key: str | None = None  # a second message with the same key is not added


class Ready(Struct, frozen=True):
    id: int
    recipient_id: int
    priority: int


class Claimed(Struct, frozen=True):
    id: int
    attempts: int  # this one included
    message: Message


def add(connection: Connection, messages: Sequence[Message]) -> None:
    if messages:
        connection.execute(insert_if_new(connection, table), [asdict(message) for message in messages])


def ready(connection: Connection, now: int, most: int, except_for: Collection[int] = ()) -> list[Ready]:
    """Messages that may be claimed, the most urgent first, leaving out those for some recipients."""
    chosen = select(table.c.id, table.c.recipient_id, table.c.priority).where(
        _WAITING, table.c.not_before <= now, table.c.recipient_id.not_in(except_for)
    )
    return [Ready(*row) for row in connection.execute(chosen.order_by("priority", "id").limit(most))]


def claim(connection: Connection, ids: Collection[int], now: int, until: int) -> list[Claimed]:
    """Those of the messages that no other sender holds. They are offered again at `until` unless closed."""
    rows = connection.execute(
        table.update()
        .where(table.c.id.in_(ids), _WAITING, table.c.not_before <= now)
        .values(not_before=until, attempts=table.c.attempts + 1)
        .returning(table)
    )
    claimed = [
        Claimed(row.id, row.attempts, Message(**{name: getattr(row, name) for name in Message.__struct_fields__}))
        for row in rows
    ]
    return sorted(claimed, key=lambda each: (each.message.priority, each.id))


def still_exists(connection: Connection, claimed: Claimed) -> bool:
    """False once an erasure has removed the message. SQLite may by then have given its number to another's."""
    same = {"id": claimed.id, "recipient_id": claimed.message.recipient_id, "about_id": claimed.message.about_id}
    return connection.scalar(select(table.c.id).filter_by(**same)) is not None


def postpone(connection: Connection, message_id: int, until: int) -> None:
    connection.execute(table.update().filter_by(id=message_id).values(not_before=until))


def release(connection: Connection, now: int, postponed_beyond: int) -> None:
    """Offer again the messages that were claimed or postponed by a clock that was ahead."""
    connection.execute(table.update().where(_WAITING, table.c.not_before > postponed_beyond).values(not_before=now))


def close(connection: Connection, message_id: int, now: int, dropped: str | None = None) -> None:
    """Mark a message as sent, or as dropped for that reason."""
    connection.execute(table.update().filter_by(id=message_id).values(closed_at=now, dropped=dropped, attachment=None))


def drop_about(connection: Connection, recipient_id: int, about_id: int, now: int, reason: str) -> None:
    chosen = table.update().filter_by(recipient_id=recipient_id, about_id=about_id).where(_WAITING)
    connection.execute(chosen.values(closed_at=now, dropped=reason, attachment=None))


def oldest_waiting(connection: Connection) -> int | None:
    oldest: int | None = connection.scalar(select(func.min(table.c.created_at)).where(_WAITING))
    return oldest


def forget_closed(connection: Connection, before: int) -> None:
    connection.execute(table.delete().where(table.c.closed_at < before))
