"""Deletes events that are older than the operator keeps them."""

import asyncio
import logging

from sqlalchemy import select

from core.clock import DAY, Clock
from core.failures import redacted_traceback
from core.store import events, states
from core.store.database import Database

log = logging.getLogger(__name__)

EVENTS_AT_ONCE = 5000


async def run(db: Database, clock: Clock, days: int) -> None:
    while True:
        try:
            log.info("%d events older than %d days were deleted", await delete_old_events(db, clock(), days), days)
        except Exception as error:
            log.error("old events were not deleted: %s", redacted_traceback(error))
        await asyncio.sleep(DAY)


async def delete_old_events(db: Database, now: int, days: int) -> int:
    """In short transactions, so that live readings get their turn."""
    deleted = 0
    for patient_id in await db.query(lambda connection: connection.scalars(select(states.table.c.patient_id)).all()):
        count = EVENTS_AT_ONCE
        while count == EVENTS_AT_ONCE:
            count = await db.change(events.forget_before, patient_id, now - days * DAY, EVENTS_AT_ONCE)
            deleted += count
            await asyncio.to_thread(db.pause_for_other_writers)
    return deleted
