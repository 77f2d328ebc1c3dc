"""Stored events by their source's own name for the record, for telling an edit from a repeat."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from core.events import Event, Kind
from core.store.events import table

REFS_PER_QUERY = 5000  # both databases limit a statement's parameters


def stored_under(connection: Connection, patient_id: int, source: str, refs: Collection[str]) -> dict[str, set[Event]]:
    found: dict[str, set[Event]] = {}
    wanted = list(refs)
    for start in range(0, len(wanted), REFS_PER_QUERY):
        named = table.c.ref.in_(wanted[start : start + REFS_PER_QUERY])
        for row in connection.execute(select(table).filter_by(patient_id=patient_id, source=source).where(named)):
            found.setdefault(row.ref, set()).add(Event(row.time, Kind(row.kind), row.value))
    return found
