"""The secret with which a patient's app uploads, as it would to a Nightscout site. It alone names the patient."""

import hashlib

from sqlalchemy import Column, Connection, Table, Text, select

from core.store.columns import metadata, person_column
from core.store.tokens import digest, new_token

table = Table(
    "upload_secrets",
    metadata,
    person_column("patient_id", primary_key=True),
    Column("digest", Text, nullable=False, unique=True),  # of the form that apps send, so that it cannot be replayed
)


def renew(connection: Connection, patient_id: int) -> str:
    """A new secret. The one before stops working."""
    secret = new_token()
    connection.execute(table.delete().filter_by(patient_id=patient_id))
    connection.execute(table.insert().values(patient_id=patient_id, digest=digest(as_sent(secret))))
    return secret


def exists(connection: Connection, patient_id: int) -> bool:
    return connection.scalar(select(table.c.patient_id).filter_by(patient_id=patient_id)) is not None


def owner(connection: Connection, presented: str) -> int | None:
    """The patient whose secret this is, whether it comes hashed or plain."""
    patient_id: int | None = connection.scalar(
        select(table.c.patient_id).where(table.c.digest.in_(digests_of(presented)))
    )
    return patient_id


def stored_digest(connection: Connection, patient_id: int) -> str | None:
    found: str | None = connection.scalar(select(table.c.digest).filter_by(patient_id=patient_id))
    return found


def digests_of(presented: str) -> list[str]:
    """What is stored for a credential, if it came hashed and if it came plain."""
    return [digest(presented.lower()), digest(as_sent(presented))]


def as_sent(secret: str) -> str:
    """What Nightscout's protocol puts in the header `api-secret`."""
    return hashlib.sha1(secret.encode(errors="replace")).hexdigest()
