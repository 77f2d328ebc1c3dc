"""Imported files. Each keeps its events, so that deleting one file can restore what another also held."""

import gzip
from collections.abc import Sequence

import msgspec
from msgspec import Struct
from sqlalchemy import Column, Connection, Integer, LargeBinary, Table, Text, UniqueConstraint, select

from core.events import Event, Kind
from core.store.columns import instant_column, metadata, person_column, row_id

table = Table(
    "imports",
    metadata,
    row_id(),
    person_column("patient_id"),
    Column("source", Text, nullable=False),
    Column("name", Text, nullable=False),
    instant_column("imported_at"),
    instant_column("first"),
    instant_column("last"),
    Column("event_count", Integer, nullable=False),
    Column("events", LargeBinary, nullable=False),
    UniqueConstraint("patient_id", "source"),
)


class Import(Struct, frozen=True):
    source: str  # what its events are stored under; the same for the same events
    name: str
    imported_at: int
    first: int
    last: int
    event_count: int


def pack(events: Sequence[Event]) -> bytes:
    rows = [(event.time, event.kind, event.value) for event in events]
    return gzip.compress(msgspec.json.encode(rows), compresslevel=1, mtime=0)


def add(connection: Connection, patient_id: int, described: Import, packed: bytes) -> None:
    remove(connection, patient_id, described.source)
    connection.execute(table.insert().values(patient_id=patient_id, events=packed, **msgspec.structs.asdict(described)))


def of(connection: Connection, patient_id: int) -> list[Import]:
    columns = [table.c[name] for name in Import.__struct_fields__]
    rows = connection.execute(select(*columns).where(table.c.patient_id == patient_id).order_by(table.c.id))
    return [Import(*row) for row in rows]


def events_of(connection: Connection, patient_id: int, source: str) -> list[Event]:
    packed = connection.execute(select(table.c.events).filter_by(patient_id=patient_id, source=source)).scalar_one()
    rows = msgspec.json.decode(gzip.decompress(packed), type=list[tuple[int, Kind, float | None]])
    return [Event(*row) for row in rows]


def remove(connection: Connection, patient_id: int, source: str) -> None:
    connection.execute(table.delete().filter_by(patient_id=patient_id, source=source))
