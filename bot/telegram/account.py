"""The bot's Telegram account: its credentials, its name and links to it."""

from dataclasses import dataclass, field

from telegram import Bot
from telegram.error import InvalidToken, TelegramError
from telegram.request import BaseRequest

from bot.telegram.errors import REFUSED_TOKEN
from core.errors import InputError


@dataclass(frozen=True)
class TelegramAccess:
    token: str = field(repr=False)
    url: str  # of the Bot API server, without a path

    def bot(self, request: BaseRequest | None = None, kind: type[Bot] = Bot) -> Bot:
        """A Bot API client. Making it sends no request."""
        return kind(
            self.token,
            base_url=f"{self.url}/bot",
            base_file_url=f"{self.url}/file/bot",
            request=request,
            get_updates_request=request,
        )


async def fetch_username(access: TelegramAccess) -> str:
    try:
        async with access.bot() as bot:
            return bot.username
    except InvalidToken:
        raise InputError(REFUSED_TOKEN) from None
    except TelegramError as error:
        raise InputError(f"GLYCAST_TELEGRAM_URL: cannot ask for the bot's name: {type(error).__name__}") from None


def invite_link(username: str, token: str) -> str:
    return f"https://t.me/{username}?start={token}"
