"""Who accepted which version of the terms, and when."""

from sqlalchemy import Column, Connection, Integer, Table, Text, func, select

from core.store.columns import instant_column, metadata, person_column

table = Table(
    "accepted_terms",
    metadata,
    person_column("person_id", primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("language", Text, nullable=False),  # in which they read them
    instant_column("accepted_at"),
)


def accept(connection: Connection, person_id: int, version: int, language: str, now: int) -> None:
    if newest_accepted(connection, person_id) < version:
        values = {"person_id": person_id, "version": version, "language": language, "accepted_at": now}
        connection.execute(table.insert().values(values))


def newest_accepted(connection: Connection, person_id: int) -> int:
    """0 if they have accepted none."""
    return connection.scalar(select(func.max(table.c.version)).filter_by(person_id=person_id)) or 0


def with_outdated_terms(connection: Connection, version: int) -> list[int]:
    """The people who have accepted only earlier versions."""
    chosen = select(table.c.person_id).group_by(table.c.person_id).having(func.max(table.c.version) < version)
    return list(connection.scalars(chosen))
