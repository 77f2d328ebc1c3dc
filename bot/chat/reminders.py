"""Asking again about a low reading that waits for a tap, since someone who is low is the least able to tap."""

from sqlalchemy import Connection

from bot.chat.addressing import Addressee
from bot.posts import Post
from core.clock import MINUTE
from core.store import outbox
from core.store.outbox import Priority

REMINDED_AFTER = (3 * MINUTE, 10 * MINUTE, 15 * MINUTE)  # the first comes before the others are told
USEFUL_FOR = 15 * MINUTE


def queue(connection: Connection, addressee: Addressee, message_id: int, question: Post, now: int) -> None:
    withdraw(connection, addressee)
    for delay in REMINDED_AFTER:
        key = f"{_key_prefix(addressee, message_id)}{now + delay}"
        addressee.queue(
            connection, question, now, due_at=now + delay, priority=Priority.ALERT, useful_for=USEFUL_FOR, key=key
        )


def withdraw(connection: Connection, addressee: Addressee, message_id: int | None = None) -> None:
    """All of them, or those about one message."""
    columns, prefix = outbox.table.c, _key_prefix(addressee, message_id)
    is_reminder = (columns.recipient_id == addressee.reader_id) & columns.key.startswith(prefix)
    connection.execute(outbox.table.delete().where(is_reminder, columns.closed_at.is_(None)))


def _key_prefix(addressee: Addressee, message_id: int | None) -> str:
    prefix = f"unconfirmed:{addressee.reader_id}:{addressee.patient_id}:"
    return prefix if message_id is None else f"{prefix}{message_id}:"
