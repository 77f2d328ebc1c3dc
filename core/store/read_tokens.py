"""The token with which watches and follower apps read a patient's data. It alone names the patient."""

import secrets
from functools import partial

from sqlalchemy import Column, Connection, Table, Text

from core.store import credentials
from core.store.columns import metadata, person_column

table = Table(
    "read_tokens",
    metadata,
    person_column("patient_id", primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
)

exists = partial(credentials.exists, table)
owner = partial(credentials.owner, table)
revoke = partial(credentials.revoke, table)


def renew(connection: Connection, patient_id: int) -> str:
    """A new token, in the form by which apps recognise Nightscout's. The one before stops working."""
    token = f"reader-{secrets.token_hex(8)}"
    credentials.store(table, connection, patient_id, token)
    return token
