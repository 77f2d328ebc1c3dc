"""Messages to the operator's chat. They go straight to Telegram, since the outbox may be what has failed."""

import logging

from telegram.error import TelegramError
from telegram.request import HTTPXRequest

from bot.telegram.account import TelegramAccess

log = logging.getLogger(__name__)


async def send_to_operator(access: TelegramAccess, chat_id: int, text: str) -> bool:
    """Whether Telegram took it."""
    try:
        async with HTTPXRequest() as request:
            await access.bot(request).send_message(chat_id, text)
    except TelegramError as error:
        log.warning("GLYCAST_OPERATOR_CHAT_ID: the message was not sent: %s", type(error).__name__)
        return False
    return True
