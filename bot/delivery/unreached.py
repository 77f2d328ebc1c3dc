"""What follows when an urgent message has not reached its recipient."""

import logging

from sqlalchemy import Connection

from core.store.outbox import Message
from stream.engine import incident_log

log = logging.getLogger(__name__)


def report(connection: Connection, message: Message, now: int) -> None:
    """Called once for each such message, in the transaction that notes it."""
    log.warning("person %d: an urgent message has not arrived", message.recipient_id)
    incident_log.report_unreached(connection, message, now)
