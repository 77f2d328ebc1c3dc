"""After an outage, tells each patient, or the guardians who stand in for them, what happened meanwhile."""

import asyncio
import logging

import msgspec
from sqlalchemy import Connection, select

from bot import posts
from bot.wording.family import about
from bot.wording.localizer import Localizer
from bot.wording.outage import Missed, outage_text
from core.clock import DAY, MINUTE, Clock
from core.events import READINGS
from core.failures import redacted_traceback
from core.series import FRESH_FOR
from core.store import events, people, states, uptime
from core.store.database import Database
from core.store.outbox import Priority
from core.store.people import Person
from core.store.uptime import Uptime
from core.units import URGENT_HIGH_MG_DL
from stream.engine import teams
from stream.processor.limits import low_limit
from stream.processor.routing.team import Access
from stream.processor.topics import Reading

log = logging.getLogger(__name__)

BACKFILL_WITHIN = 6 * MINUTE  # phones and followed sources send what they kept with their next reading
LOOK_EVERY_SECONDS = 20
PATIENTS_AT_ONCE = 50


async def run(db: Database, clock: Clock) -> None:
    while True:
        try:
            await report_outage(db, clock())
        except Exception as error:
            log.error("an outage was not reported, and will be tried again: %s", redacted_traceback(error))
        await asyncio.sleep(LOOK_EVERY_SECONDS)


async def report_outage(db: Database, now: int) -> None:
    """Does nothing unless one is due. Running it twice, or in two processes, tells nobody twice."""
    outage = await db.query(uptime.get)
    if outage is None or outage.reported or now < outage.down_until + BACKFILL_WITHIN:
        return
    everyone = await db.query(lambda connection: connection.scalars(select(states.table.c.patient_id)).all())
    for start in range(0, len(everyone), PATIENTS_AT_ONCE):
        await db.change(_notify_all, list(everyone[start : start + PATIENTS_AT_ONCE]), outage, now)
        await asyncio.to_thread(db.pause_for_other_writers)
    await db.change(uptime.mark_reported, outage.down_until)


def _notify_all(connection: Connection, patient_ids: list[int], outage: Uptime, now: int) -> None:
    for patient_id in patient_ids:
        try:
            if (patient := people.by_id(connection, patient_id)) and (
                missed := _missed(connection, patient, outage, now)
            ):
                _notify(connection, patient, missed, now)
        except msgspec.DecodeError:
            log.error("patient %d: not told of the outage, since some preferences are unreadable", patient_id)


def _missed(connection: Connection, patient: Person, outage: Uptime, now: int) -> Missed | None:
    """None for someone without a reading since the day before, who was not relying on alerts."""
    stored = events.between(connection, patient.id, outage.down_from - DAY, now + 1, READINGS)
    readings = sorted((Reading(each.time, each.value) for each in stored if each.value), key=lambda each: each.time)
    if not readings:
        return None
    during = [each for each in readings if outage.down_from < each.time <= outage.down_until]
    limit = low_limit(patient.preferences, (), now)
    lows = [each for each in during if patient.preferences.unit.is_under(each.mg_dl, limit)]
    current = readings[-1] if now - readings[-1].time <= FRESH_FOR else None
    return Missed(outage.down_from, outage.down_until, during, limit, lows, current)


def _notify(connection: Connection, patient: Person, missed: Missed, now: int) -> None:
    members = teams.of_patient(connection, patient.id).members
    stand_ins = [member.id for member in members if member.access is Access.STAND_IN]
    was_very_high = any(each.mg_dl > URGENT_HIGH_MG_DL for each in missed.readings)
    is_calm = bool(missed.current and missed.readings and not missed.lows and not was_very_high)
    for reader in people.matching(connection, people.table.c.id.in_([patient.id, *stand_ins])):
        if reader.chat_id is not None:
            localizer = Localizer.of(reader.preferences)
            heading = "" if reader.id == patient.id else f"{about(localizer, patient.name)}\n"
            post = posts.Post(heading + outage_text(localizer, missed), headline=True, silent=is_calm)
            key = f"outage:{missed.end}:{patient.id}:{reader.id}"
            posts.queue(connection, reader.id, post, now, about_id=patient.id, priority=Priority.REPLY, key=key)
