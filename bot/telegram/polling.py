"""Long polling. An update is confirmed only once it is dealt with, so one that a crash cuts off comes again."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

from telegram import Bot, BotCommand, Update
from telegram.error import Conflict, InvalidToken, TelegramError
from telegram.request import HTTPXRequest

from bot.chat.account import consent
from bot.chat.dispatch import Dispatcher
from bot.services import Services
from bot.telegram.account import TelegramAccess
from bot.telegram.client import TelegramClient, seconds_to_wait
from bot.telegram.errors import REFUSED_TOKEN
from bot.telegram.updates import to_incoming
from bot.wording.commands import menu
from bot.wording.languages import LANGUAGES, SOURCE_LANGUAGE
from bot.wording.localizer import Localizer
from core.errors import InputError

log = logging.getLogger(__name__)
T = TypeVar("T")

UPDATE_TYPES = (Update.MESSAGE, Update.EDITED_MESSAGE, Update.CALLBACK_QUERY, Update.MESSAGE_REACTION)
LONG_POLL_SECONDS = 25
SHORT_POLL_SECONDS = 0.25  # while an update is unconfirmed, Telegram answers every poll at once
UNCONFIRMED_SECONDS = 60
MOST_UNCONFIRMED = 50  # a poll brings 100 at most, and there must always be room for new ones
CONNECTIONS = 64
ANOTHER_READER = "another process, or a webhook, reads this bot's updates"


async def run_chat(services: Services, access: TelegramAccess) -> None:
    """Answer the chat until cancelled, however long Telegram is down."""
    async with HTTPXRequest(connection_pool_size=CONNECTIONS, read_timeout=15, pool_timeout=15) as request:
        bot = access.bot(request)
        await services.db.change(consent.announce_new_terms, services.clock())
        await _retry_forever(bot.get_me)
        await _set_command_menus(bot)
        await _poll(bot, Dispatcher(services, TelegramClient(bot)))


async def _set_command_menus(bot: Bot) -> None:
    try:
        for language in LANGUAGES:
            commands = [BotCommand(*entry) for entry in menu(Localizer(language)).items()]
            await bot.set_my_commands(commands, language_code=None if language == SOURCE_LANGUAGE else language)
    except TelegramError as error:  # Telegram keeps the menu that it had, and the chat works without one
        log.warning("the command menu was not set: %s", type(error).__name__)


async def _poll(bot: Bot, dispatcher: Dispatcher) -> None:
    unconfirmed: dict[int, tuple[asyncio.Task[None], float]] = {}  # by update id, with when it came
    working: set[asyncio.Task[None]] = set()
    offset: int | None = None

    async def fetch() -> tuple[Update, ...]:
        return await bot.get_updates(offset, timeout=LONG_POLL_SECONDS, allowed_updates=UPDATE_TYPES)

    async def handle(update: Update) -> None:
        if incoming := to_incoming(update):
            await dispatcher.handle(incoming)

    try:
        while True:
            updates = await _retry_forever(fetch)
            for update in updates:
                if update.update_id not in unconfirmed:
                    working.add(task := asyncio.create_task(handle(update)))
                    task.add_done_callback(working.discard)
                    unconfirmed[update.update_id] = task, time.monotonic()
            if unconfirmed:
                await asyncio.wait([task for task, _ in unconfirmed.values()], timeout=SHORT_POLL_SECONDS)
            elif offset is None:
                await asyncio.sleep(SHORT_POLL_SECONDS)  # in case a proxy cuts long polls short
            offset = _confirm(unconfirmed)
    finally:
        for task in working:
            task.cancel()
        await asyncio.gather(*working, return_exceptions=True)


def _confirm(unconfirmed: dict[int, tuple[asyncio.Task[None], float]]) -> int | None:
    """Forget the updates before the first that is still being worked on, and return the offset that confirms them."""
    offset = None
    for update_id, (task, came) in list(unconfirmed.items()):
        if not task.done() and time.monotonic() - came < UNCONFIRMED_SECONDS and len(unconfirmed) <= MOST_UNCONFIRMED:
            break
        del unconfirmed[update_id]
        offset = update_id + 1
    return offset


async def _retry_forever(request: Callable[[], Awaitable[T]]) -> T:
    failures = 0
    while True:
        try:
            answer = await request()
        except InvalidToken:  # its message holds the token
            raise InputError(REFUSED_TOKEN) from None
        except Exception as error:  # even an update that cannot be parsed must not end the service and its alerts
            if not failures:
                cause = ANOTHER_READER if isinstance(error, Conflict) else type(error).__name__
                log.warning("the chat cannot hear from Telegram, and keeps trying: %s", cause)
            await asyncio.sleep(seconds_to_wait(error, failures))
            failures += 1
        else:
            if failures:
                log.info("the chat hears from Telegram again")
            return answer
