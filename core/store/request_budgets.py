"""How many requests the installation may still send to a vendor: a token bucket that all processes share."""

from sqlalchemy import Column, Connection, Double, Table, Text, select

from core.clock import MINUTE
from core.store.columns import insert_if_new, instant_column, metadata
from core.store.sources import Service

table = Table(
    "request_budgets",
    metadata,
    Column("service", Text, primary_key=True),
    Column("requests_left", Double, nullable=False),
    instant_column("counted_at"),
)


def change(connection: Connection, service: Service, per_minute: int, now: int, by: float = 0) -> float:
    """Adds `by`, and returns what is left. The bucket holds a minute's worth, and stays locked until the commit."""
    connection.execute(
        insert_if_new(connection, table).values(service=service.value, requests_left=per_minute, counted_at=now)
    )
    row = connection.execute(select(table).filter_by(service=service.value).with_for_update()).one()
    refilled = min(per_minute, row.requests_left + max(now - row.counted_at, 0) * per_minute / MINUTE)
    left: float = min(per_minute, refilled + by)
    # Clocks of processes differ a little, and the same seconds must not count twice. A clock set back is followed.
    counted_at = row.counted_at if 0 < row.counted_at - now < MINUTE else now
    connection.execute(
        table.update().filter_by(service=service.value).values(requests_left=left, counted_at=counted_at)
    )
    return left
