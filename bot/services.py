"""What the chat, the web page and delivery are given to work with."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection

from core.store.database import Database
from stream.background import Background
from stream.engine import Engine
from stream.intake import Clock, Intake

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class TelegramAccess:
    token: str = field(repr=False)
    url: str  # of the Bot API server, without a path


@dataclass(frozen=True)
class Services:
    db: Database
    engine: Engine
    intake: Intake
    background: Background
    clock: Clock
    public_url: str  # where patients and their apps reach this service, without a trailing slash
    open_signup: bool = False

    async def read(self, query: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """`query(connection, ...)`, off the event loop."""

        def run() -> T:
            with self.db.read() as connection:
                return query(connection, *args, **kwargs)

        return await asyncio.to_thread(run)

    async def write(self, change: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """`change(connection, ...)` as one transaction, off the event loop."""

        def run() -> T:
            with self.db.write() as connection:
                return change(connection, *args, **kwargs)

        return await asyncio.to_thread(run)
