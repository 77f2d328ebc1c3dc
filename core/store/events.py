"""Stored events. No two are copies of each other, because writers remove copies under the patient's lock."""

from collections.abc import Collection, Sequence
from zoneinfo import ZoneInfo

from msgspec import Struct
from sqlalchemy import Column, ColumnElement, Connection, Double, Index, Table, Text, bindparam, func, select, text

from core.clock import END_OF_TIME
from core.events import Event, Kind
from core.history import ROLLING_SPANS, History
from core.series import Series
from core.store.columns import instant_column, metadata, person_column, row_id

table = Table(
    "events",
    metadata,
    row_id(),
    person_column("patient_id"),
    Column("kind", Text, nullable=False),
    instant_column("time"),
    Column("value", Double),
    Column("source", Text, nullable=False),
    Column("ref", Text),
    Index(None, "patient_id", "kind", "time", "value"),  # with the value, a history is read from the index alone
    Index(None, "patient_id", "ref", sqlite_where=text("ref IS NOT NULL"), postgresql_where=text("ref IS NOT NULL")),
)

# Events dated too far in the future. Kept for the patient's export, and read by nothing else.
set_aside = Table(
    "set_aside",
    metadata,
    row_id(),
    person_column("patient_id", index=True),
    Column("kind", Text, nullable=False),
    instant_column("time"),
    Column("value", Double),
    Column("source", Text, nullable=False),
)

_OF_KIND = (
    select(table.c.time, table.c.value)
    .filter_by(patient_id=bindparam("patient_id"), kind=bindparam("kind"))
    .where(table.c.time >= bindparam("start"), table.c.time < bindparam("end"))
)
_ALL = tuple(Kind)
_KINDS = {kind.value: kind for kind in Kind}


class Row(Struct, frozen=True, gc=False):
    """An event to store. `ref` is the source's own id for the record, by which it may later edit or delete it."""

    patient_id: int
    event: Event
    source: str
    ref: str | None = None


def add(connection: Connection, rows: Sequence[Row]) -> None:
    if rows:
        connection.execute(table.insert(), [{**_values(row), "ref": row.ref} for row in rows])


def add_set_aside(connection: Connection, rows: Sequence[Row]) -> None:
    """Stores events that are dated in the future, each only once."""
    for row in rows:
        if connection.scalar(select(set_aside.c.id).filter_by(**_values(row)).limit(1)) is None:
            connection.execute(set_aside.insert(), _values(row))


def between(
    connection: Connection, patient_id: int, start: int = 0, end: int = END_OF_TIME, kinds: Collection[Kind] = _ALL
) -> list[Event]:
    """From `start` up to, but not including, `end`, in no set order."""
    rows = connection.execute(
        select(table.c.time, table.c.kind, table.c.value).where(_span(patient_id, start, end, kinds))
    )
    return [Event(time, _KINDS[kind], value) for time, kind, value in rows.all()]


def history(
    connection: Connection,
    patient_id: int,
    zone: ZoneInfo,
    start: int = 0,
    end: int = END_OF_TIME,
    kinds: Collection[Kind] = _ALL,
) -> History:
    return _history(connection, patient_id, zone, dict.fromkeys(kinds, start), end)


def rolling(connection: Connection, patient_id: int, zone: ZoneInfo, now: int) -> History:
    """`history(...).rolling(now)`, reading no more than that needs."""
    starts = {kind: now - span for kind, span in ROLLING_SPANS.items()}
    return _history(connection, patient_id, zone, starts, END_OF_TIME).rolling(now)


def newest_time(connection: Connection, patient_id: int, kind: Kind = Kind.GLUCOSE) -> int | None:
    newest: int | None = connection.scalar(select(func.max(table.c.time)).filter_by(patient_id=patient_id, kind=kind))
    return newest


def by_ref(connection: Connection, patient_id: int, source: str, start: int, end: int) -> dict[str, list[Event]]:
    """A source's events in a span, by `ref`. A poll compares them with the site to find edits and deletions."""
    found: dict[str, list[Event]] = {}
    chosen = select(table).where(
        _span(patient_id, start, end, _ALL), table.c.source == source, table.c.ref.is_not(None)
    )
    for row in connection.execute(chosen):
        found.setdefault(row.ref, []).append(Event(row.time, _KINDS[row.kind], row.value))
    return found


def retract(connection: Connection, patient_id: int, source: str, refs: Collection[str]) -> int:
    """Delete what the source had stored under those names, and say how many events that was."""
    chosen = table.delete().filter_by(patient_id=patient_id, source=source).where(table.c.ref.in_(refs))
    return connection.execute(chosen).rowcount


def forget_before(connection: Connection, patient_id: int, end: int, most: int) -> int:
    """Delete up to `most` of the patient's events from before `end`, and say how many that was."""
    old = select(table.c.id).where(_span(patient_id, 0, end, _ALL)).limit(most)
    connection.execute(set_aside.delete().filter_by(patient_id=patient_id).where(set_aside.c.time < end))
    return connection.execute(table.delete().where(table.c.id.in_(old))).rowcount


def remove_source(connection: Connection, patient_id: int, source: str) -> None:
    for each in (table, set_aside):
        connection.execute(each.delete().filter_by(patient_id=patient_id, source=source))


def _history(connection: Connection, patient_id: int, zone: ZoneInfo, starts: dict[Kind, int], end: int) -> History:
    """Reads straight into arrays, because after a restart every patient's first reading waits for this."""
    series = {}
    for kind, start in starts.items():
        span = {"patient_id": patient_id, "kind": kind.value, "start": start, "end": end}
        with connection.execute(_OF_KIND, span) as result:
            rows = result.cursor.fetchall()  # the driver's plain tuples: wrapping each would double the time
        if rows:
            series[kind] = Series.of([row[0] for row in rows], [row[1] for row in rows])
    return History(zone, series)


def _span(patient_id: int, start: int, end: int, kinds: Collection[Kind]) -> ColumnElement[bool]:
    # Naming the kinds, even all of them, lets the database go straight to the span in the index.
    of_kinds = table.c.kind.in_([kind.value for kind in kinds])
    return (table.c.patient_id == patient_id) & of_kinds & (table.c.time >= start) & (table.c.time < end)


def _values(row: Row) -> dict[str, object]:
    event = row.event
    return {
        "patient_id": row.patient_id,
        "kind": event.kind.value,
        "time": event.time,
        "value": event.value,
        "source": row.source,
    }
