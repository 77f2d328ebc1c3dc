"""Stored events by their source's own name for the record, for telling an edit from a repeat."""

from collections.abc import Collection, Iterator

from sqlalchemy import Connection, select

from core.events import Event, Kind
from core.store.events import table

REFS_PER_QUERY = 5000  # both databases limit a statement's parameters


def in_parts(refs: Collection[str]) -> Iterator[list[str]]:
    wanted = list(refs)
    return (wanted[start : start + REFS_PER_QUERY] for start in range(0, len(wanted), REFS_PER_QUERY))


def stored_under(connection: Connection, patient_id: int, source: str, refs: Collection[str]) -> dict[str, set[Event]]:
    found: dict[str, set[Event]] = {}
    own = select(table).filter_by(patient_id=patient_id, source=source)
    for part in in_parts(refs):
        for row in connection.execute(own.where(table.c.ref.in_(part))):
            found.setdefault(row.ref, set()).add(Event(row.time, Kind(row.kind), row.value))
    return found


def name_unnamed(connection: Connection, patient_id: int, source: str, event: Event, ref: str) -> None:
    """Gives a name to an event that was stored without one, so that it can be retracted."""
    chosen = table.update().filter_by(patient_id=patient_id, source=source, kind=event.kind.value, time=event.time)
    connection.execute(chosen.filter_by(ref=None).values(ref=ref))
