"""The people that someone shares data with, in either direction."""

from sqlalchemy import Connection

from core.store import grants, people
from core.store.grants import Grant
from core.store.people import Person


def connections_of(connection: Connection, person_id: int) -> list[tuple[Grant, Person]]:
    """The grants that the person gave, then those that they hold, each with the other party."""
    given = [(each, each.viewer_id) for each in grants.given_by(connection, [person_id])]
    linked = given + [(each, each.patient_id) for each in grants.held_by(connection, person_id)]
    others = people.matching(connection, people.table.c.id.in_([other_id for _, other_id in linked]))
    by_id = {person.id: person for person in others}
    return [(each, by_id[other_id]) for each, other_id in linked if other_id in by_id]
