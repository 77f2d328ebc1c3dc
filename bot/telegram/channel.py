"""Telegram as a channel for the outbox."""

from telegram import Bot
from telegram.request import HTTPXRequest

from bot.delivery.sender import IN_FLIGHT, Sender
from bot.posts import Post
from bot.services import Services
from bot.telegram.account import TelegramAccess
from bot.telegram.errors import as_channel_errors
from bot.telegram.transport import edit, send
from core.store.people import Person


class TelegramChannel:
    messages_a_second = 27  # Telegram allows 30; the rest is left to the chat's own answers
    seconds_between_messages = 1.0

    def __init__(self, bot: Bot) -> None:
        self._bot = bot

    async def send(self, recipient: Person, post: Post, attachment: bytes | None, reply_to: int | None) -> int:
        assert recipient.chat_id is not None
        with as_channel_errors():
            return await send(self._bot, recipient.chat_id, post, attachment, reply_to)

    async def edit(self, recipient: Person, message_id: int, post: Post) -> bool:
        assert recipient.chat_id is not None
        with as_channel_errors():
            return await edit(self._bot, recipient.chat_id, message_id, post)


async def run_sender(services: Services, access: TelegramAccess) -> None:
    """Send the outbox until cancelled. No request is made at the start, so this comes up while Telegram is down."""
    async with HTTPXRequest(connection_pool_size=IN_FLIGHT, read_timeout=15, media_write_timeout=60) as request:
        await Sender(services, TelegramChannel(access.bot(request))).run()
