"""Every minute, a synthetic urgent low is followed from intake, through the engine, to the sender."""

import asyncio
import logging
import secrets
from collections.abc import Awaitable, Callable

from sqlalchemy.exc import SQLAlchemyError

from bot.telegram.status import Trouble
from core.clock import Clock
from core.failures import cause_of, redacted_traceback
from core.store import self_tests
from core.store.database import Database
from stream.engine.outages import DeliveryOutages
from stream.engine.submission import Intake, UnavailableError

log = logging.getLogger(__name__)

EVERY_SECONDS = 60
RETRY_SECONDS = 3
PASSES_WITHIN_SECONDS = 30
POLL_SECONDS = 0.2

NOT_FINISHED = "the first self-test has not finished"
NOT_WRITTEN = "the database takes no writes"
NOT_DECIDED = "the engine does not turn readings into alerts"
NOT_TAKEN = "no sender takes alerts from the outbox"
_UNDELIVERED = (NOT_TAKEN, *Trouble)  # these hold for every patient, whichever process finds them


class SelfTest:
    def __init__(self, db: Database, intake: Intake, clock: Clock) -> None:
        self._db, self._intake, self._clock = db, intake, clock
        self._cause: str | None = NOT_FINISHED
        self._waiting_for = NOT_WRITTEN
        self._outages = DeliveryOutages(db)

    def cause(self) -> str | None:
        """Why the last test failed, or None if it passed."""
        return self._cause

    async def run(self, after_passing: Callable[[], Awaitable[None]]) -> None:
        while True:
            before, self._cause = self._cause, await self.attempt()
            if self._cause and self._cause != before:
                log.warning("the self-test failed: %s", self._cause)
            elif before and not self._cause:
                log.info("the self-test passed")
            await self._note_delivery()
            if not self._cause:
                await after_passing()
            await asyncio.sleep(RETRY_SECONDS if self._cause else EVERY_SECONDS)

    async def attempt(self) -> str | None:
        """One test. Returns why it failed."""
        try:
            async with asyncio.timeout(PASSES_WITHIN_SECONDS):
                return await self._follow_reading()
        except TimeoutError:
            return self._waiting_for
        except UnavailableError as error:
            return str(error)
        except Exception as error:
            log.debug("the self-test met an error: %s", redacted_traceback(error))
            return cause_of(error) or self._waiting_for

    async def _note_delivery(self) -> None:
        try:
            if self._cause is None:
                await self._outages.note_success(self._clock())
            elif self._cause in _UNDELIVERED:
                await self._outages.note_failure(self._clock())
        except SQLAlchemyError as error:
            log.error("an outage was not recorded, and will be tried again: %s", redacted_traceback(error))

    async def _follow_reading(self) -> str | None:
        self._waiting_for = NOT_WRITTEN
        await self._db.change(self_tests.prepare, self._clock())
        self._waiting_for = NOT_DECIDED
        names = await self._intake.submit_self_test(secrets.token_hex(8), self._clock())
        while True:
            progress = await self._db.query(self_tests.progress, names)
            if len(progress) == len(names):
                self._waiting_for = NOT_TAKEN
                if all(taken for taken, _ in progress):
                    break
            await asyncio.sleep(POLL_SECONDS)
        self._waiting_for = NOT_WRITTEN
        await self._db.change(self_tests.remove, names)
        return next((trouble for _, trouble in progress if trouble), None)
