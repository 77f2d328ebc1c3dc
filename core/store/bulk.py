"""Writes of many rows, for the two statements that every reading costs.

SQLAlchemy's and psycopg's work for each row would take longer than the decisions do. So SQLite's driver gets plain
tuples, and PostgreSQL gets all the rows as one JSON value.
"""

from collections.abc import Sequence
from typing import Any

import msgspec
from sqlalchemy import Connection, Table
from sqlalchemy.dialects import postgresql


class Statement:
    """A row is a tuple of plain values, in the order of the columns."""

    def __init__(self, on_sqlite: str, on_postgres: str) -> None:
        self._on_sqlite, self._on_postgres = on_sqlite, on_postgres

    def run(self, connection: Connection, rows: list[tuple[Any, ...]]) -> None:
        if rows and connection.dialect.name == "sqlite":
            connection.exec_driver_sql(self._on_sqlite, rows)
        elif rows:
            connection.exec_driver_sql(self._on_postgres, (msgspec.json.encode(rows).decode(),))


def insert(table: Table, columns: Sequence[str]) -> Statement:
    start = f"INSERT INTO {table.name} ({', '.join(columns)})"
    return Statement(f"{start} VALUES ({', '.join('?' * len(columns))})", f"{start} {_rows_of_json(table, columns)}")


def update(table: Table, columns: Sequence[str], key: str) -> Statement:
    """Each row ends with its key."""
    start = f"UPDATE {table.name} SET"
    return Statement(
        f"{start} {', '.join(f'{name} = ?' for name in columns)} WHERE {key} = ?",
        f"{start} {', '.join(f'{name} = given.{name}' for name in columns)} "
        f"FROM ({_rows_of_json(table, [*columns, key])}) AS given WHERE {table.name}.{key} = given.{key}",
    )


def _rows_of_json(table: Table, columns: Sequence[str]) -> str:
    types = (table.c[name].type.compile(postgresql.dialect()) for name in columns)  # type: ignore[no-untyped-call]
    cells = (f"(cells ->> {n})::{kind} AS {name}" for n, (name, kind) in enumerate(zip(columns, types, strict=True)))
    return f"SELECT {', '.join(cells)} FROM jsonb_array_elements(%s::jsonb) AS cells"
