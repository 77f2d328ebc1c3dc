"""Makes envelopes from the records of a source that may repeat, edit or delete them."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from sqlalchemy import Connection

from core.events import Event
from core.store import refs
from stream.engine.envelope import MOST_EVENTS, Entry, Envelope

Records = Mapping[str, Sequence[Event]]  # by the source's name for each


def edited(connection: Connection, patient_id: int, source: str, records: Records) -> set[str]:
    """The refs of the records that no longer hold an event that is stored under them."""
    stored = refs.stored_under(connection, patient_id, source, records)
    return {ref for ref, events in stored.items() if not events <= set(records[ref])}


def entries_of(records: Records) -> list[Entry]:
    return [Entry.of(event, ref) for ref, events in records.items() for event in events]


def envelopes(
    patient_id: int, source: str, received: int, entries: Sequence[Entry], retract: Collection[str] = ()
) -> Iterator[Envelope]:
    """Submit them in turn. The newest events come first, so that a low of now does not wait behind history."""
    newest_first = sorted(entries, key=lambda entry: -entry.time)
    pending = sorted(retract)
    while newest_first or pending:
        taken, pending = tuple(pending[:MOST_EVENTS]), pending[MOST_EVENTS:]
        # No entry goes ahead of a retraction, which would take it back.
        room = 0 if pending else MOST_EVENTS
        events, newest_first = tuple(reversed(newest_first[:room])), newest_first[room:]
        yield Envelope(patient=patient_id, received=received, source=source, events=events, retract=taken)
