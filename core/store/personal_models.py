"""Each patient's current models, as `models.common.codec` wrote them."""

from sqlalchemy import Column, Connection, LargeBinary, Table, bindparam, select

from core.store import states
from core.store.columns import instant_column, metadata, person_column

table = Table(
    "personal_models",
    metadata,
    person_column("patient_id", primary_key=True),
    instant_column("trained_at"),
    Column("data", LargeBinary, nullable=False),
)

_DATA = select(table.c.data).filter_by(patient_id=bindparam("patient_id"))


def get(connection: Connection, patient_id: int) -> bytes | None:
    data: bytes | None = connection.scalar(_DATA, {"patient_id": patient_id})
    return data


def put(connection: Connection, patient_id: int, version: str, data: bytes, now: int) -> None:
    """Does nothing for a patient who was erased while the models were being fitted."""
    if connection.execute(
        states.table.update().filter_by(patient_id=patient_id).values(model_version=version)
    ).rowcount:
        connection.execute(table.delete().filter_by(patient_id=patient_id))
        connection.execute(table.insert().values(patient_id=patient_id, trained_at=now, data=data))


def remove(connection: Connection, patient_id: int) -> None:
    connection.execute(states.table.update().filter_by(patient_id=patient_id).values(model_version=None))
    connection.execute(table.delete().filter_by(patient_id=patient_id))
