"""The token with which watches and follower apps read a patient's data. It alone names the patient."""

import secrets

from sqlalchemy import Column, Connection, Table, Text, select

from core.store.columns import metadata, person_column
from core.store.tokens import digest
from core.store.upload_secrets import as_sent, digests_of

table = Table(
    "read_tokens",
    metadata,
    person_column("patient_id", primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
)


def renew(connection: Connection, patient_id: int) -> str:
    """A new token, in the form by which apps recognise Nightscout's. The one before stops working."""
    token = f"reader-{secrets.token_hex(8)}"
    revoke(connection, patient_id)
    connection.execute(table.insert().values(patient_id=patient_id, digest=digest(as_sent(token))))
    return token


def revoke(connection: Connection, patient_id: int) -> bool:
    """False if there was none."""
    return connection.execute(table.delete().filter_by(patient_id=patient_id)).rowcount > 0


def exists(connection: Connection, patient_id: int) -> bool:
    return connection.scalar(select(table.c.patient_id).filter_by(patient_id=patient_id)) is not None


def owner(connection: Connection, presented: str) -> int | None:
    """The patient whose token this is, whether it comes hashed or plain."""
    patient_id: int | None = connection.scalar(
        select(table.c.patient_id).where(table.c.digest.in_(digests_of(presented)))
    )
    return patient_id
