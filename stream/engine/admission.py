"""Which of a patient's incoming events are news: not retracted, not premature, and not copies."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from core.clock import MINUTE
from core.events import Event, Seen, in_order
from core.history import History
from core.store import events
from stream.engine.envelope import Entry, Envelope, is_premature
from stream.processor.processing import Arrival


@dataclass
class Admitted:
    arrivals: list[Arrival] = field(default_factory=list)
    rows: list[events.Row] = field(default_factory=list)
    set_aside: list[events.Row] = field(default_factory=list)


def admit(connection: Connection, envelopes: Sequence[Envelope], history: History, whole_since: int) -> Admitted:
    """`history` holds every stored event from `whole_since` on, which spares a query for live readings."""
    admitted = Admitted()
    standing = _standing(envelopes)
    seen = Seen(
        _known_near(
            [entry for entries in standing for entry in entries], envelopes[0].patient, connection, history, whole_since
        )
    )
    for envelope, entries in zip(envelopes, standing, strict=True):
        refs = {entry.event: entry.ref for entry in entries}
        news = []
        for event in in_order(refs):
            row = events.Row(envelope.patient, event, envelope.source, refs[event])
            if is_premature(event, envelope.received):
                admitted.set_aside.append(row)
            elif seen.admit(event):
                admitted.rows.append(row)
                news.append(event)
        if news:
            admitted.arrivals.append(Arrival(envelope.received, news))
    return admitted


def _standing(envelopes: Sequence[Envelope]) -> list[list[Entry]]:
    """Each envelope's entries, less those that a later envelope of the batch retracts."""
    retracted: set[tuple[str, str | None]] = set()
    standing = []
    for envelope in reversed(envelopes):
        standing.append([entry for entry in envelope.events if (envelope.source, entry.ref) not in retracted])
        retracted.update((envelope.source, ref) for ref in envelope.retract)
    return standing[::-1]


def _known_near(
    entries: list[Entry], patient_id: int, connection: Connection, history: History, whole_since: int
) -> list[Event]:
    if not entries:
        return []
    start, end = min(entry.time for entry in entries) - MINUTE, max(entry.time for entry in entries) + MINUTE
    kinds = {entry.kind for entry in entries}
    if start < whole_since:
        return events.between(connection, patient_id, start, end, kinds)
    return History(history.zone, {kind: history[kind].between(start, end) for kind in kinds}).events()
