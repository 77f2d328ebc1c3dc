"""Whose data a signed-in person may see. Grants are read anew for every request."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import Connection

from core.store import grants, people, sign_ups
from core.store.grants import Role
from core.store.people import Person


class NotSharedError(Exception):
    """No grant opens that page. The answer is the same whether or not the patient exists."""


@dataclass(frozen=True)
class Permissions:
    """A follower's grant is for alerts only, and has no place here."""

    person_id: int
    is_guest: bool  # came by an invite, and is not a patient
    patient_ids: frozenset[int]  # as their clinician
    cared_for: tuple[Person, ...]

    @property
    def live_ids(self) -> set[int]:
        """Whose live page they may open."""
        return {each.id for each in self.cared_for} | (set() if self.is_guest else {self.person_id})

    @property
    def report_ids(self) -> set[int]:
        return self.live_ids | self.patient_ids


def permissions_of(connection: Connection, person_id: int) -> Permissions:
    held = grants.held_by(connection, person_id)
    return Permissions(
        person_id,
        sign_ups.get(connection, person_id).guest,
        frozenset(grant.patient_id for grant in held if grant.role is Role.CLINICIAN),
        tuple(
            people_by_id(
                connection, [grant.patient_id for grant in held if grant.role in (Role.CAREGIVER, Role.GUARDIAN)]
            )
        ),
    )


def people_by_id(connection: Connection, ids: Collection[int]) -> list[Person]:
    return people.matching(connection, people.table.c.id.in_(ids)) if ids else []
