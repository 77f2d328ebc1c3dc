"""A clinician's patients, read so that one damaged record hides nobody else."""

import logging
from collections.abc import Collection

import msgspec
from sqlalchemy import Connection, select

from bot.wording.localizer import Localizer
from bot.wording.names import one_line
from core.store import people
from core.store.people import Person

log = logging.getLogger(__name__)

MOST_NAMED = 3


def read_patients(connection: Connection, ids: Collection[int]) -> tuple[list[Person], dict[int, str]]:
    """Those whose preferences can be read, and the names of the others by id."""
    table, damaged = people.table, {}
    for row in connection.execute(select(table).where(table.c.id.in_(ids)).order_by(table.c.id)):
        try:
            people.decoded(row.preferences)
        except msgspec.DecodeError:
            log.error("the preferences of person %d cannot be read", row.id)
            damaged[row.id] = row.name
    return people.matching(connection, table.c.id.in_(set(ids) - set(damaged))), damaged


def damaged_text(localizer: Localizer, names: Collection[str]) -> str:
    """Empty without a name."""
    if not names:
        return ""
    named = [*map(one_line, list(names)[:MOST_NAMED]), *(["…"] if len(names) > MOST_NAMED else [])]
    return localizer.count(
        "{n} patient is missing here, because their settings cannot be read: {names}. Tell the operator.",
        "{n} patients are missing here, because their settings cannot be read: {names}. Tell the operator.",
        len(names),
        names=", ".join(named),
    )
