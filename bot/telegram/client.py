"""Direct answers, within Telegram's limits and through its passing errors."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from typing import TypeVar

from aiolimiter import AsyncLimiter
from cachetools import LRUCache
from telegram import Bot, LinkPreviewOptions, ReplyParameters
from telegram.error import BadRequest, NetworkError, RetryAfter, TelegramError

from bot.delivery.posts import Post
from bot.telegram.transport import markup, seconds_asked, send

T = TypeVar("T")

REQUESTS_A_SECOND = 15
BURST_IN_A_CHAT = 20  # messages; after that one a second, which is Telegram's limit
MOST_CHATS_PACED = 1000
ATTEMPTS = 7
FIRST_WAIT_SECONDS = 0.25
LONGEST_WAIT_SECONDS = 10


def seconds_to_wait(error: Exception, earlier_failures: int) -> float:
    if isinstance(error, RetryAfter):
        return seconds_asked(error)
    return min(FIRST_WAIT_SECONDS * (1 << min(earlier_failures, ATTEMPTS)), LONGEST_WAIT_SECONDS)


class TelegramClient:
    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self._limiter = AsyncLimiter(REQUESTS_A_SECOND, 1)
        self._by_chat: LRUCache[int, AsyncLimiter] = LRUCache(MOST_CHATS_PACED)

    @property
    def username(self) -> str:
        return self._bot.username

    async def send(self, chat_id: int, post: Post) -> None:
        await self._pace(chat_id)
        await self._insist(lambda: send(self._bot, chat_id, post, None))

    async def reply(self, chat_id: int, message_id: int, post: Post) -> None:
        """Quoting that message, which Telegram then hands back with every tap on the reply's buttons."""
        await self._pace(chat_id)
        quoted, keyboard = ReplyParameters(message_id, allow_sending_without_reply=True), markup(post)
        await self._insist(
            lambda: self._bot.send_message(chat_id, post.text, reply_markup=keyboard, reply_parameters=quoted)
        )

    async def edit(self, chat_id: int, message_id: int, post: Post) -> None:
        """A message that can no longer be edited is followed by a new one."""
        plain, keyboard = LinkPreviewOptions(is_disabled=True), markup(post)
        try:
            await self._insist(
                lambda: self._bot.edit_message_text(
                    post.text, chat_id, message_id, reply_markup=keyboard, link_preview_options=plain
                )
            )
        except BadRequest as error:
            if "not modified" not in error.message:
                await self.send(chat_id, post)

    async def stop_spinner(self, tap_id: str) -> None:
        with contextlib.suppress(TelegramError):  # a tap that waited while the service was down is too old to answer
            await self._bot.answer_callback_query(tap_id)

    async def download(self, file_id: str) -> bytes:
        file = await self._insist(lambda: self._bot.get_file(file_id))
        return bytes(await self._insist(file.download_as_bytearray))

    async def _pace(self, chat_id: int) -> None:
        await self._by_chat.setdefault(chat_id, AsyncLimiter(BURST_IN_A_CHAT, time_period=BURST_IN_A_CHAT)).acquire()

    async def _insist(self, request: Callable[[], Awaitable[T]]) -> T:
        failures = 0
        while True:
            try:
                async with self._limiter:
                    return await request()
            except (RetryAfter, NetworkError) as error:
                if isinstance(error, BadRequest) or failures + 1 == ATTEMPTS:
                    raise
                await asyncio.sleep(seconds_to_wait(error, failures))
                failures += 1
