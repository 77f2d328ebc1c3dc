"""When an engine last ran, and the latest outage. One row, which is no part of a backup."""

from msgspec import Struct
from msgspec.structs import asdict
from sqlalchemy import Boolean, Column, Connection, Integer, Table, select

from core.store.columns import insert_if_new, instant_column, metadata

table = Table(
    "uptime",
    metadata,
    Column("single", Integer, primary_key=True, autoincrement=False),
    instant_column("seen_at"),
    instant_column("down_from"),
    instant_column("down_until"),
    Column("reported", Boolean, nullable=False),
)


class Uptime(Struct):
    seen_at: int
    down_from: int = 0
    down_until: int = 0
    reported: bool = True  # whether patients have been told of that outage


_ROW = select(*(table.c[name] for name in Uptime.__struct_fields__))


def get(connection: Connection) -> Uptime | None:
    row = connection.execute(_ROW).first()
    return None if row is None else Uptime(*row)


def lock(connection: Connection, now: int) -> Uptime:
    connection.execute(insert_if_new(connection, table).values(single=1, **asdict(Uptime(now))))
    return Uptime(*connection.execute(_ROW.with_for_update()).one())


def save(connection: Connection, changed: Uptime) -> None:
    connection.execute(table.update().values(asdict(changed)))


def mark_reported(connection: Connection, down_until: int) -> None:
    connection.execute(table.update().filter_by(down_until=down_until).values(reported=True))
