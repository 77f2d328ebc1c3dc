"""Notes: a patient's own words, with a time. No alert or model reads them."""

import re
from collections.abc import Sequence

from msgspec import Struct
from sqlalchemy import Column, Connection, Table, Text, UniqueConstraint, select

from core.clock import END_OF_TIME
from core.errors import InputError
from core.store.columns import insert_if_new, instant_column, metadata, person_column, row_id

LONGEST_NOTE = 500  # characters; the text is part of a key, and PostgreSQL limits a key's size

table = Table(
    "notes",
    metadata,
    row_id(),
    person_column("patient_id"),
    instant_column("time"),
    Column("text", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("ref", Text),
    UniqueConstraint("patient_id", "time", "text"),
)


class Note(Struct, frozen=True):
    """`ref` is the source's own id for the note, by which it may later replace or delete it."""

    time: int
    text: str
    ref: str | None = None


def checked(time: int, text: str, ref: str | None = None) -> Note:
    """A note from outside, on one line, or an InputError that says why it cannot be one."""
    text = re.sub(r"[\s\x00-\x1f\x7f\ud800-\udfff]+", " ", text).strip()
    if not 0 < time < END_OF_TIME:
        raise InputError("the time is not between the years 1970 and 2099")
    if not 0 < len(text) <= LONGEST_NOTE:
        raise InputError(f"a note needs a text of 1 to {LONGEST_NOTE} characters")
    return Note(time, text, ref)


def add(connection: Connection, patient_id: int, source: str, notes: Sequence[Note]) -> None:
    """Store the notes, passing over any whose time and text are there already."""
    rows = [
        {"patient_id": patient_id, "source": source, "time": note.time, "text": note.text, "ref": note.ref}
        for note in notes
    ]
    if rows:
        connection.execute(insert_if_new(connection, table), rows)


def between(connection: Connection, patient_id: int, start: int, end: int, source: str | None = None) -> list[Note]:
    """From `start` up to, but not including, `end`, oldest first."""
    chosen = select(table.c.time, table.c.text, table.c.ref).where(
        table.c.patient_id == patient_id, table.c.time >= start, table.c.time < end
    )
    if source is not None:
        chosen = chosen.where(table.c.source == source)
    return [Note(*row) for row in connection.execute(chosen.order_by(table.c.time, table.c.id))]


def retract(connection: Connection, patient_id: int, source: str, ref: str) -> bool:
    """Delete the note that the source stored under that name. False if there is none."""
    return connection.execute(table.delete().filter_by(patient_id=patient_id, source=source, ref=ref)).rowcount > 0
