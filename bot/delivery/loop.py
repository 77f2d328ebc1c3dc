"""The loop that both senders run."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Collection

from sqlalchemy.exc import SQLAlchemyError

from core.failures import redacted_traceback

log = logging.getLogger(__name__)

SENDS_FINISH_SECONDS = 5


async def poll_outbox(
    step: Callable[[], Awaitable[None]], pause: float, sending: Collection[asyncio.Task[None]]
) -> None:
    """Repeat `step` until cancelled. `sending` holds the sends that it has under way."""
    try:
        while True:
            try:
                await step()
            except SQLAlchemyError as error:
                log.error("the outbox cannot be read: %s", redacted_traceback(error))
                await asyncio.sleep(1)
            await asyncio.sleep(pause)
    finally:
        if sending:  # a send that is cut off between sending and marking would repeat
            await asyncio.wait(sending, timeout=SENDS_FINISH_SECONDS)
        for task in sending:
            task.cancel()
