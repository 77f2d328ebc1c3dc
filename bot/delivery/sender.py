"""The loop that empties the outbox: urgent messages first, within Telegram's limits, marking only what was taken."""

import asyncio
import contextlib
import logging
import math
import time
from collections import deque
from collections.abc import Callable

import msgspec
from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError
from telegram import Bot
from telegram.error import BadRequest, ChatMigrated, Forbidden, RetryAfter, TelegramError

from bot.delivery.compose import compose
from bot.services import Services
from bot.telegram.transport import seconds_asked, send
from core.failures import redacted_traceback
from core.store import outbox, people
from core.store.outbox import Claimed, Priority
from core.store.people import Person
from stream.engine import decision_log, metrics

log = logging.getLogger(__name__)

MESSAGES_A_SECOND = 27  # Telegram allows 30; the rest is left to the chat's own answers
SECONDS_BETWEEN_IN_A_CHAT = 1.0
IN_FLIGHT = 32
SLOW_IN_FLIGHT = 8  # reports and summaries, so that they never take every place from alerts
POLL_SECONDS = 0.1
ALERT_CLAIM_SECONDS = 30  # after which another sender takes over from one that died
SLOW_CLAIM_SECONDS = 300
LONGEST_BACKOFF_SECONDS = 10
MOST_ATTEMPTS_TO_COMPOSE = 5


class Sender:
    def __init__(self, services: Services, bot: Bot) -> None:
        self._services, self._bot = services, bot
        self._started: deque[float] = deque()  # the sends of the last second
        self._held_until: dict[int, float] = {}  # by recipient
        self._paused_until = 0.0
        self._sending: dict[asyncio.Task[None], bool] = {}  # whether each is slow

    async def run(self) -> None:
        try:
            while True:
                try:
                    await self._start_what_is_ready()
                except SQLAlchemyError as error:
                    log.error("the outbox cannot be read: %s", redacted_traceback(error))
                    await asyncio.sleep(1)
                await asyncio.sleep(POLL_SECONDS)
        finally:
            if self._sending:  # a send that is cut off between sending and marking would repeat
                await asyncio.wait(self._sending, timeout=5)
            for task in self._sending:
                task.cancel()

    async def _start_what_is_ready(self) -> None:
        moment = time.monotonic()
        while self._started and self._started[0] <= moment - 1:
            self._started.popleft()
        self._held_until = {recipient: until for recipient, until in self._held_until.items() if until > moment}
        room = min(MESSAGES_A_SECOND - len(self._started), IN_FLIGHT - len(self._sending))
        if room <= 0 or moment < self._paused_until:
            return
        now = self._services.clock()
        ready = await self._services.db.query(outbox.ready, now, 10 * room, list(self._held_until))
        if chosen := self._choose(ready, room):
            for claimed, recipient in await self._services.db.change(_claim, chosen, now):
                self._start(claimed, recipient)

    def _choose(self, ready: list[outbox.Ready], room: int) -> list[outbox.Ready]:
        """The first message of each recipient."""
        first: dict[int, outbox.Ready] = {}
        for message in ready:
            first.setdefault(message.recipient_id, message)
        alerts = [message for message in first.values() if message.priority <= Priority.ALERT]
        slow = [message for message in first.values() if message.priority > Priority.ALERT]
        return (alerts + slow[: SLOW_IN_FLIGHT - sum(self._sending.values())])[:room]

    def _start(self, claimed: Claimed, recipient: Person) -> None:
        slow = claimed.message.priority > Priority.ALERT
        self._started.append(time.monotonic())
        # Alerts keep their order within a chat. An upload must not hold one up.
        self._held_until[recipient.id] = time.monotonic() + SECONDS_BETWEEN_IN_A_CHAT if slow else math.inf
        task = asyncio.create_task(self._deliver(claimed, recipient, slow))
        self._sending[task] = slow
        task.add_done_callback(self._sending.pop)

    async def _deliver(self, claimed: Claimed, recipient: Person, slow: bool) -> None:
        services = self._services
        wait, dropped = await self._attempt(claimed, recipient, SLOW_CLAIM_SECONDS if slow else ALERT_CLAIM_SECONDS)
        metrics.MESSAGES.labels("postponed" if wait else "dropped" if dropped else "sent").inc()
        if not (wait or dropped or slow):
            metrics.ALERT_DELAY.observe(max(services.clock() - claimed.message.created_at, 0))
        await self._mark(lambda connection: _settle(connection, claimed, services.clock(), wait, dropped))
        if not slow:  # through the wait too, or a later alert would overtake it
            self._held_until[recipient.id] = time.monotonic() + wait + SECONDS_BETWEEN_IN_A_CHAT

    async def _attempt(self, claimed: Claimed, recipient: Person, claim_seconds: int) -> tuple[int, str | None]:
        """Seconds to wait before trying again, or else None if it was sent, or why it never will be."""
        message, backoff = claimed.message, min(2 ** min(claimed.attempts - 1, 8), LONGEST_BACKOFF_SECONDS)
        assert recipient.chat_id is not None
        try:
            async with asyncio.timeout(0.8 * claim_seconds):
                if message.priority == Priority.ALERT and await self._services.db.query(
                    decision_log.is_overtaken, message
                ):
                    return 0, "no longer true"
                for post in await compose(self._services, message, recipient):
                    await send(self._bot, recipient.chat_id, post, message.attachment)
        except RetryAfter as error:
            wait = max(1, math.ceil(seconds_asked(error)))
            self._paused_until = time.monotonic() + wait
            return wait, None
        except Forbidden:
            await self._mark(lambda connection: people.set_blocked(connection, recipient.id, True))
            return 0, "the chat has blocked the bot"
        except (BadRequest, ChatMigrated) as error:  # before NetworkError, of which BadRequest is a subclass
            log.error("message %d was refused by Telegram", claimed.id)
            return 0, f"refused by Telegram: {error.message}"
        except (TelegramError, TimeoutError, SQLAlchemyError) as error:
            log.warning("message %d was not sent, and will be tried again: %s", claimed.id, type(error).__name__)
            return backoff, None
        except Exception as error:
            log.error("message %d could not be composed: %s", claimed.id, redacted_traceback(error))
            return (backoff, None) if claimed.attempts < MOST_ATTEMPTS_TO_COMPOSE else (0, "could not be composed")
        return 0, None

    async def _mark(self, change: Callable[[Connection], None]) -> None:
        """Outwait a database restart, since a sent message that stays unmarked is sent again."""
        while True:
            with contextlib.suppress(SQLAlchemyError):
                return await self._services.db.change(change)
            await asyncio.sleep(0.5)


def _claim(connection: Connection, chosen: list[outbox.Ready], now: int) -> list[tuple[Claimed, Person]]:
    """Claim the messages, and drop those that can help nobody."""
    claimed = outbox.claim(connection, [message.id for message in chosen], now, now + ALERT_CLAIM_SECONDS)
    deliverable = []
    for each in claimed:
        recipient = _readable(connection, each.message.recipient_id)
        reason = _undeliverable(each.message, recipient, now) if recipient else "the recipient cannot be read"
        if reason or recipient is None:
            outbox.close(connection, each.id, now, reason)
            metrics.MESSAGES.labels("dropped").inc()
            continue
        if each.message.priority > Priority.ALERT:
            outbox.postpone(connection, each.id, now + SLOW_CLAIM_SECONDS)
        deliverable.append((each, recipient))
    return deliverable


def _readable(connection: Connection, person_id: int) -> Person | None:
    try:
        return people.by_id(connection, person_id)
    except msgspec.DecodeError:  # one damaged row must not stop everyone's alerts
        log.error("person %d: the preferences are unreadable", person_id)
        return None


def _settle(connection: Connection, claimed: Claimed, now: int, wait: int, dropped: str | None) -> None:
    if not outbox.still_holds(connection, claimed):
        return
    if wait:
        outbox.postpone(connection, claimed.id, now + wait)
    else:
        outbox.close(connection, claimed.id, now, dropped)


def _undeliverable(message: outbox.Message, recipient: Person, now: int) -> str | None:
    if now > message.expires_at:
        return "too old to help"
    if recipient.chat_id is None:
        return "there is no chat"
    return "the chat has blocked the bot" if recipient.blocked else None
