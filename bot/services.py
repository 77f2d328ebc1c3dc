"""The dependencies that the chat, the web page and the sender share."""

from dataclasses import dataclass

from core.clock import Clock
from core.store.database import Database
from stream.engine.submission import Intake
from stream.engine.transaction import Engine
from stream.jobs.pool import JobPool


@dataclass(frozen=True)
class Services:
    db: Database
    engine: Engine
    intake: Intake
    pool: JobPool
    clock: Clock
    public_url: str  # where patients and their apps reach this service, without a trailing slash
    open_signup: bool = False
