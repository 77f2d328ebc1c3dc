"""For files imported by release 0.1.0, which kept no trace of the live readings that it dropped as their copies."""

from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from core.clock import MINUTE
from core.events import Kind
from core.store.events import table
from core.store.imports import SOURCE_PREFIX, Import

LONGEST_STEP = 16 * MINUTE
LARGEST_JUMP_MG_DL = 25


class _Reading(NamedTuple):
    id: int
    time: int
    mg_dl: float
    source: str


def keep_evident_copies(connection: Connection, patient_id: int, file: Import) -> None:
    """Gives a live source those of the file's sensor readings that it must have sent too.

    They fill a gap between two of its readings that were stored after the file, and join their curve at both ends.
    """
    chosen = select(table.c.id, table.c.time, table.c.value, table.c.source).filter_by(
        patient_id=patient_id, kind=Kind.GLUCOSE.value
    )
    span = table.c.time.between(file.first - LONGEST_STEP, file.last + LONGEST_STEP)
    readings = [_Reading(*row) for row in connection.execute(chosen.where(span).order_by(table.c.time))]
    live = [each.time for each in readings if not each.source.startswith(SOURCE_PREFIX)]
    usual_step = min(LONGEST_STEP, median([after - before for before, after in pairwise(live)] or [0]))
    runs = [list(run) for _, run in groupby(readings, key=lambda each: each.source == file.source)]
    kept = [
        {"kept": reading.id, "sent_by": after[0].source}
        for before, run, after in zip(runs, runs[1:], runs[2:], strict=False)
        if run[0].source == file.source and _fills_gap(before[-1], run, after[0], usual_step)
        for reading in run
    ]
    if kept:
        connection.execute(
            table.update().where(table.c.id == bindparam("kept")).values(source=bindparam("sent_by")), kept
        )


def _fills_gap(before: _Reading, run: list[_Reading], after: _Reading, usual_step: float) -> bool:
    sent_later = min(before.id, after.id) > max(reading.id for reading in run)
    joins = all(
        later.time - earlier.time <= LONGEST_STEP and abs(later.mg_dl - earlier.mg_dl) <= LARGEST_JUMP_MG_DL
        for earlier, later in ((before, run[0]), (run[-1], after))
    )
    is_one_source = before.source == after.source and not after.source.startswith(SOURCE_PREFIX)
    return is_one_source and sent_later and joins and after.time - before.time > 1.5 * usual_step
