"""Whose data a signed-in person may see. Grants are read anew for every request."""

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
    cared_for: tuple[Person, ...]  # those with a damaged record last, since the first is the page that opens

    @property
    def live_ids(self) -> set[int]:
        """Whose live page they may open."""
        return {each.id for each in self.cared_for} | (set() if self.is_guest else {self.person_id})

    @property
    def report_ids(self) -> set[int]:
        return self.live_ids | self.patient_ids


def permissions_of(connection: Connection, person_id: int) -> Permissions:
    held = grants.held_by(connection, person_id)
    cared_ids = [grant.patient_id for grant in held if grant.role in (Role.CAREGIVER, Role.GUARDIAN)]
    return Permissions(
        person_id,
        sign_ups.get(connection, person_id).guest,
        frozenset(grant.patient_id for grant in held if grant.role is Role.CLINICIAN),
        tuple(sorted(people.including_damaged(connection, cared_ids), key=lambda each: each.is_damaged)),
    )
