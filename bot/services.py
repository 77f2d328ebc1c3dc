"""What the chat, the web page and delivery are given to work with."""

from dataclasses import dataclass, field

from core.clock import Clock
from core.store.database import Database
from stream.engine.submission import Intake
from stream.engine.transaction import Engine
from stream.jobs.pool import JobPool


@dataclass(frozen=True)
class TelegramAccess:
    token: str = field(repr=False)
    url: str  # of the Bot API server, without a path


@dataclass(frozen=True)
class Services:
    db: Database
    engine: Engine
    intake: Intake
    pool: JobPool
    clock: Clock
    public_url: str  # where patients and their apps reach this service, without a trailing slash
    open_signup: bool = False
