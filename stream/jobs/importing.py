"""History from a file or a back-fill. It goes straight to the store, so it raises no alert about the past."""

import hashlib
from collections.abc import Sequence

from msgspec import Struct

from core import formats
from core.clock import MINUTE
from core.errors import InputError
from core.events import CopyFilter, Event
from core.store import events, imports, personal_models, states
from core.store.database import Database
from stream.engine.envelope import is_premature
from stream.engine.transaction import UNKNOWN_PATIENT
from stream.jobs.pool import WorkerContext
from stream.jobs.training import retrain

EVENTS_PER_TRANSACTION = 10_000  # short enough that live readings never wait long for the lock
LONGEST_FILE_NAME = 120


class StoredCounts(Struct):
    added: int = 0
    set_aside: int = 0  # dated in the future, most often through a wrong time zone


class Imported(Struct, frozen=True):
    parsed: formats.Parsed
    stored: StoredCounts
    personal: bool  # whether the patient now has a tree of their own


def import_file(
    context: WorkerContext, patient_id: int, name: str, data: bytes, options: formats.Options, now: int
) -> Imported:
    """Read, store and train. Raises InputError, such as `formats.Ambiguous`, before anything is stored."""
    parsed = formats.read(data, options)
    stored = store_file(context.db, patient_id, name, parsed.events, now)
    return Imported(parsed, stored, retrain(context, patient_id, now))


def store_file(db: Database, patient_id: int, name: str, found: Sequence[Event], now: int) -> StoredCounts:
    if not found:
        return StoredCounts()
    packed = imports.pack(found)
    source = imports.SOURCE_PREFIX + hashlib.sha256(packed).hexdigest()[:16]
    with db.write() as connection:
        if not states.raise_revision(connection, patient_id):
            raise InputError(UNKNOWN_PATIENT)
        described = imports.Import(source, name[:LONGEST_FILE_NAME], now, found[0].time, found[-1].time, len(found))
        imports.add(connection, patient_id, described, packed)
    return backfill(db, [events.Row(patient_id, event, source) for event in found], now)


def delete_file(context: WorkerContext, patient_id: int, source: str, now: int) -> None:
    """Remove what only this file held, and train again without it."""
    with context.db.write() as connection:
        states.raise_revision(connection, patient_id)
        files = {each.source: each for each in imports.of(connection, patient_id)}
        gone = files.pop(source, None)
        if gone is None:
            raise InputError("there is no such file")
        imports.remove(connection, patient_id, source)
        events.remove_source(connection, patient_id, source)
        personal_models.remove(connection, patient_id)
    for other in files.values():
        if other.first <= gone.last + MINUTE and gone.first <= other.last + MINUTE:
            with context.db.read() as connection:
                held = imports.events_of(connection, patient_id, other.source)
            backfill(context.db, [events.Row(patient_id, event, other.source) for event in held], other.imported_at)
    retrain(context, patient_id, now)


def backfill(db: Database, rows: Sequence[events.Row], now: int) -> StoredCounts:
    """Store one patient's past events, given in time order, except copies of stored ones."""
    stored = StoredCounts()
    for start in range(0, len(rows), EVENTS_PER_TRANSACTION):
        if start:
            db.pause_for_other_writers()
        part = rows[start : start + EVENTS_PER_TRANSACTION]
        patient_id, first, last = part[0].patient_id, part[0].event.time, part[-1].event.time
        ahead = [row for row in part if is_premature(row.event, now)]
        with db.write() as connection:
            if not states.raise_revision(connection, patient_id):
                raise InputError(UNKNOWN_PATIENT)
            seen = CopyFilter(events.between(connection, patient_id, first - MINUTE, last + MINUTE))
            new_rows: list[events.Row] = []
            copies: list[events.Row] = []
            for row in part:
                if not is_premature(row.event, now):
                    (new_rows if seen.admit(row.event) else copies).append(row)
            events.add(connection, new_rows)
            imports.replace_with_live(connection, copies)
            events.add_set_aside(connection, ahead)
        stored.added += len(new_rows)
        stored.set_aside += len(ahead)
    return stored
