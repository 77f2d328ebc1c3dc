"""The application's queue of updates, kept in the store, so that confirming one to Telegram cannot lose it.

While the store stays down, updates are handled without it, and confirmed only afterwards. Words of emergency then
still get their answer, and anyone else learns that their message was not used.
"""

import asyncio
import contextlib
import json
import logging
import time
from typing import Any

from cachetools import LRUCache
from sqlalchemy.exc import SQLAlchemyError
from telegram import Bot, Update

from bot.delivery.outcomes import write_until_stored
from bot.services import Services
from bot.telegram.status import Status, Trouble
from core.failures import redacted_traceback
from core.store import chat_updates

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 5  # so that an update which kills the process cannot do so for ever
RETRY_SECONDS = 1
MOST_REMEMBERED = 10_000
WAIT_FOR_STORE_SECONDS = 10
WAIT_FOR_HANDLER_SECONDS = 30


class Inbox(asyncio.Queue[object]):
    def __init__(self, services: Services, status: Status) -> None:
        super().__init__()
        self._services, self._status = services, status
        self._seen: LRUCache[int, bool] = LRUCache(MOST_REMEMBERED)  # by update id
        self._failing_since: float | None = None
        self._unstored: dict[int, asyncio.Event] = {}  # by update id; set once it is handled

    async def put(self, item: object) -> None:
        """The updater confirms an update only after this has returned."""
        if not isinstance(item, Update):  # the application's signal to stop
            return self.put_nowait(item)
        while not await self.try_to_put(item):
            await asyncio.sleep(RETRY_SECONDS)
        return None

    async def try_to_put(self, update: Update) -> bool:
        """Whether it may be confirmed. One that has come before is not queued again."""
        if update.update_id in self._seen:
            return True
        chat_id = update.effective_chat.id if update.effective_chat else None
        try:
            await self._services.db.change(
                chat_updates.add, update.update_id, chat_id, update.to_json(), self._services.clock()
            )
        except SQLAlchemyError:
            self._status.note_failure(Trouble.NOT_STORED)
            self._failing_since = self._failing_since or time.monotonic()
            if time.monotonic() - self._failing_since < WAIT_FOR_STORE_SECONDS:
                return False
            await self._handle_unstored(update)
            return True
        self._failing_since = None
        self._queue_once(update)
        return True

    def _queue_once(self, update: Update) -> None:
        if update.update_id not in self._seen:
            self._seen[update.update_id] = True
            self.put_nowait(update)

    async def _handle_unstored(self, update: Update) -> None:
        handled = self._unstored.setdefault(update.update_id, asyncio.Event())
        self._queue_once(update)
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(handled.wait(), WAIT_FOR_HANDLER_SECONDS)

    async def resume(self, bot: Bot) -> None:
        """Queue what the last stop cut off."""
        for body in await write_until_stored(self._services.db, lambda each: chat_updates.resume(each, MOST_ATTEMPTS)):
            self._queue_once(read_update(json.loads(body), bot))

    async def mark_handled(self, update: Update) -> None:
        if handled := self._unstored.pop(update.update_id, None):
            handled.set()
        else:
            await write_until_stored(self._services.db, lambda each: chat_updates.remove(each, update.update_id))


def read_update(fields: dict[str, Any], bot: Bot) -> Update:
    """One that cannot be read comes back empty, so that it is confirmed and does not hide those behind it."""
    try:
        return Update.de_json(fields, bot)
    except Exception as error:
        log.error("an update cannot be read, and is passed over: %s", redacted_traceback(error))
        return Update(int(fields["update_id"]))
