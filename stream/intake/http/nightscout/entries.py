"""Uploaded readings, and their deletion."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from sqlalchemy import Connection

from core.clock import DAY, MINUTE
from core.errors import InputError
from core.events import Kind
from core.formats.parsing.entry_units import FOLLOWS_WITHIN, HIGHEST_MMOL_L, EntryUnits, EntryValue
from core.formats.vendors.nightscout import entry_events
from core.store import events, refs
from stream.engine.envelope import Entry
from stream.intake.http.nightscout.callers import UPLOADER_SOURCE
from stream.intake.http.nightscout.filters import TIME_FIELDS, Condition, Fields, Filter, branch_span
from stream.intake.http.nightscout.ids import id_named, id_of
from stream.intake.http.nightscout.times import iso, milliseconds_in

LONGEST_DELETION = 2 * DAY
SHORT_DELETION = 10 * MINUTE  # short enough to retract every second of it, and so also what is not stored yet
KINDS = {"sgv": Kind.GLUCOSE, "mbg": Kind.FINGERSTICK}
_PREFIX = "entry:"


@dataclass
class UploadedEntries:
    entries: list[Entry] = field(default_factory=list)
    receipts: list[Fields] = field(default_factory=list)  # one for each document, damaged ones and repeats included
    damaged: int = 0


def read_entries(documents: Sequence[object], zone: ZoneInfo, units: EntryUnits) -> UploadedEntries:
    upload = UploadedEntries()
    for document in documents:
        try:
            found = entry_events(document, zone, units)
        except InputError:
            found = []
            upload.damaged += 1
        fields = document if isinstance(document, dict) else {}
        upload.receipts.append({"_id": id_of(document, found), **_time_of(fields, found[0].time if found else None)})
        name = fields.get("id")  # Trio's, by which it deletes
        for event in found:
            ref = _ref_named(name) if isinstance(name, str) else _ref_at(event.kind, event.time)
            upload.entries.append(Entry.of(event, ref))
    return upload


def stored_before(connection: Connection, patient_id: int, times: Sequence[int]) -> list[EntryValue]:
    """The stored readings that may show the unit of entries at these times."""
    stored = events.between(connection, patient_id, min(times) - FOLLOWS_WITHIN, max(times) + 1, [Kind.GLUCOSE])
    return [EntryValue(each.time, each.value) for each in stored if each.value and each.value > HIGHEST_MMOL_L]


def refs_to_delete(connection: Connection, patient_id: int, wanted: Filter) -> set[str]:
    """The refs of the uploaded readings that a filter names, by `id` or by time."""
    found: set[str] = set()
    for branch in wanted.branches:
        own = Filter((branch,), None)
        if any(each.field not in (*TIME_FIELDS, "id", "type") or not _narrows(each) for each in branch):
            raise InputError("entries are deleted by id, or by date and type")
        if names := own.equal_to("id"):
            found.update(map(_ref_named, names))
            continue
        first, last = branch_span(branch) or (0, LONGEST_DELETION + 1)
        if last - first > LONGEST_DELETION:
            raise InputError(f"a deletion needs a first and a last date, at most {LONGEST_DELETION // DAY} days apart")
        found |= _refs_between(connection, patient_id, own, range(first, last + 1))
    return found


def _narrows(condition: Condition) -> bool:
    return condition.test in ("eq", "in") or (condition.field in TIME_FIELDS and condition.test[:2] in ("gt", "lt"))


def _refs_between(connection: Connection, patient_id: int, wanted: Filter, span: range) -> set[str]:
    def is_wanted(kind: Kind, time: int) -> bool:
        entry_type = next(name for name, each in KINDS.items() if each is kind)
        return wanted.matches({"type": entry_type, **dict.fromkeys(TIME_FIELDS, time * 1000)}, resolution_ms=1000)

    stored = events.between(connection, patient_id, span.start, span.stop, KINDS.values())
    times = {event.time for event in stored} | set(span if len(span) <= SHORT_DELETION else ())
    chosen = {(kind, time) for kind in KINDS.values() for time in times if is_wanted(kind, time)}
    for event in stored:
        if (event.kind, event.time) in chosen:  # release 0.1.0 stored readings without a ref
            refs.name_unnamed(connection, patient_id, UPLOADER_SOURCE, event, _ref_at(event.kind, event.time))
    named = events.by_ref(connection, patient_id, UPLOADER_SOURCE, span.start, span.stop)
    return {_ref_at(*each) for each in chosen} | {
        ref for ref, own in named.items() if ref.startswith(_PREFIX) and (own[0].kind, own[0].time) in chosen
    }


def _time_of(fields: Fields, instant: int | None) -> Fields:
    """nightscout-connect goes on from the `dateString` in the reply."""
    milliseconds = milliseconds_in(fields.get("date"))
    if instant is not None and (milliseconds or 0) // 1000 != instant:
        milliseconds = instant * 1000
    try:
        return {} if milliseconds is None else {"date": milliseconds, "dateString": iso(milliseconds)}
    except OverflowError:
        return {}


def _ref_at(kind: Kind, time: int) -> str:
    return f"{_PREFIX}{kind.value[0]}{time}"


def _ref_named(name: str) -> str:
    return _PREFIX + id_named(name)
