"""Each patient's open incidents and what others have heard, and the reads that routing needs.

`body` is JSON whose shape belongs to `stream.processor.routing.state`. A patient with nothing to remember has no row.
Whoever writes one holds the lock on the patient's row of `states`.
"""

from collections.abc import Collection

from msgspec import Struct
from sqlalchemy import Column, Connection, Exists, Table, Text, and_, bindparam, exists, select

from core.store import alert_choices, grants, people
from core.store.columns import metadata, person_column
from core.store.grants import Role

table = Table(
    "routing_states",
    metadata,
    person_column("patient_id", primary_key=True),
    Column("body", Text, nullable=False),
)


class PatientRow(Struct, frozen=True):
    """JSON is not decoded yet, so that one damaged row fails only its own patient."""

    id: int
    preferences: str
    chat_id: int | None
    blocked: bool
    routing: str | None
    has_members: bool  # anyone else gets their alerts
    has_caregivers: bool  # any of those is more than a follower


class MemberRow(Struct, frozen=True):
    """One grant of someone who gets a patient's alerts."""

    patient_id: int
    viewer_id: int
    role: str
    chat_id: int | None
    blocked: bool
    delay_minutes: int | None
    choices: str | None


def _has_grant_other_than(*roles: Role) -> Exists:
    return exists().where(grants.table.c.patient_id == people.table.c.id, *(grants.table.c.role != r for r in roles))


_people, _grants, _choices = people.table.c, grants.table.c, alert_choices.table.c
_PATIENTS = (
    select(_people.id, _people.preferences, _people.chat_id, _people.blocked, table.c.body)
    .add_columns(_has_grant_other_than(Role.CLINICIAN), _has_grant_other_than(Role.CLINICIAN, Role.FOLLOWER))
    .select_from(people.table.outerjoin(table))
    .where(_people.id.in_(bindparam("ids", expanding=True)))
)
_MEMBERS = (
    select(_grants.patient_id, _grants.viewer_id, _grants.role, _people.chat_id, _people.blocked)
    .add_columns(_choices.delay_minutes, _choices.body)
    .join_from(grants.table, people.table, _people.id == _grants.viewer_id)
    .outerjoin(
        alert_choices.table, and_(_choices.patient_id == _grants.patient_id, _choices.viewer_id == _grants.viewer_id)
    )
    .where(_grants.patient_id.in_(bindparam("ids", expanding=True)), _grants.role != Role.CLINICIAN)
    .order_by(_grants.granted_at, _grants.viewer_id)
)


def patients(connection: Connection, patient_ids: Collection[int]) -> dict[int, PatientRow]:
    """One query, which also reads the preferences, so that routing costs an ordinary reading none of its own."""
    return {row.id: PatientRow(*row) for row in connection.execute(_PATIENTS, {"ids": list(patient_ids)})}


def members(connection: Connection, patient_ids: Collection[int]) -> list[MemberRow]:
    if not patient_ids:
        return []
    return [MemberRow(*row) for row in connection.execute(_MEMBERS, {"ids": list(patient_ids)})]


def save(connection: Connection, changed: dict[int, str | None]) -> None:
    """Store each patient's body. None removes it."""
    if changed:
        connection.execute(table.delete().where(table.c.patient_id.in_(changed)))
    if rows := [{"patient_id": patient_id, "body": body} for patient_id, body in changed.items() if body]:
        connection.execute(table.insert(), rows)
