"""Each patient's rolling history before an instant, packed into one row, which spares a start 23 days of rows.

It is only a cache of the events, and any row may be deleted at any time. Every function of `core.store.events` that
changes an event before that instant discards it.
"""

import zlib
from collections.abc import Mapping

import msgspec
import numpy as np
from sqlalchemy import Column, Connection, LargeBinary, Table, bindparam, select

from core.events import Kind
from core.history import ALL_READINGS_FOR, FINE_READINGS_FOR, ROLLING_SPANS, History
from core.series import Series
from core.store.columns import instant_column, metadata, person_column

table = Table(
    "history_snapshots",
    metadata,
    person_column("patient_id", primary_key=True),
    instant_column("until"),
    Column("data", LargeBinary, nullable=False),
)

# A release that keeps other spans must not trust the snapshots of this one.
_SPANS = [ALL_READINGS_FOR, FINE_READINGS_FOR, *ROLLING_SPANS.values()]
_CHOSEN = table.c.patient_id.in_(bindparam("ids", expanding=True))
_USABLE = select(table.c.until, table.c.data).where(
    table.c.patient_id == bindparam("patient_id"), table.c.until <= bindparam("now")
)
_COVERING = select(table.c.patient_id, table.c.until).where(_CHOSEN, table.c.until > bindparam("time"))
_DELETE = table.delete().where(_CHOSEN)


class _Packed(msgspec.Struct):
    spans: list[int]
    series: dict[Kind, tuple[bytes, bytes]]  # the steps from one time to the next, and the values


def get(connection: Connection, patient_id: int, now: int) -> tuple[int, dict[Kind, Series]] | None:
    """The instant, and the events before it. None unless they hold all that `History.rolling(now)` keeps of them."""
    row = connection.execute(_USABLE, {"patient_id": patient_id, "now": now}).first()
    if row is None:
        return None
    try:
        packed = msgspec.msgpack.decode(zlib.decompress(row.data), type=_Packed)
    except (zlib.error, msgspec.DecodeError):
        return None
    if packed.spans != _SPANS:
        return None
    return row.until, {
        kind: Series(np.frombuffer(steps, "<i8").cumsum(), np.frombuffer(values, "<f8"))
        for kind, (steps, values) in packed.series.items()
    }


def put(connection: Connection, histories: Mapping[int, tuple[int, History]]) -> None:
    """For each patient an instant, and a history that holds their `rolling` one of that instant. Hold their locks."""
    if not histories:
        return
    connection.execute(_DELETE, {"ids": list(histories)})
    connection.execute(
        table.insert(),
        [
            {"patient_id": patient_id, "until": until, "data": _packed(history.between(0, until))}
            for patient_id, (until, history) in histories.items()
        ],
    )


def discard_covering(connection: Connection, changed: Mapping[int, int]) -> set[int]:
    """`changed` has each patient's earliest time at which an event changed. Returns whose snapshots that spoiled."""
    if not changed:
        return set()
    candidates = connection.execute(_COVERING, {"ids": list(changed), "time": min(changed.values())})
    if spoiled := {patient_id for patient_id, until in candidates if until > changed[patient_id]}:
        connection.execute(_DELETE, {"ids": list(spoiled)})
    return spoiled


def discard_reaching_before(connection: Connection, patient_id: int, time: int) -> None:
    """If the snapshot may hold an event from before that time."""
    connection.execute(table.delete().filter_by(patient_id=patient_id).where(table.c.until < time + max(_SPANS)))


def _packed(history: History) -> bytes:
    series = {
        kind: (np.diff(each.time, prepend=0).astype("<i8").tobytes(), each.value.astype("<f8").tobytes())
        for kind, each in history.series.items()
    }
    return zlib.compress(msgspec.msgpack.encode(_Packed(_SPANS, series)), level=1)
