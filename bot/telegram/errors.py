"""python-telegram-bot's exceptions, translated into the errors of a channel."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from telegram.error import BadRequest, ChatMigrated, Forbidden, RetryAfter, TelegramError

from bot.delivery.channel import BlockedError, ChannelError, RateLimitedError

REFUSED_TOKEN = "GLYCAST_TELEGRAM_TOKEN: Telegram refused it; get the bot's token from @BotFather"


@contextmanager
def as_channel_errors() -> Iterator[None]:
    """The original exception is left out of the chain, because its text can hold the bot's token."""
    try:
        yield
    except RetryAfter as error:
        raise RateLimitedError(retry_after_seconds(error)) from None
    except Forbidden:
        raise BlockedError from None
    except (BadRequest, ChatMigrated) as error:
        reason = f"refused by Telegram: {error.message}"
        raise ChannelError(type(error).__name__, permanent=True, reason=reason) from None
    except TelegramError as error:
        raise ChannelError(type(error).__name__) from None


def retry_after_seconds(error: RetryAfter) -> float:
    wait = error.retry_after
    return wait.total_seconds() if isinstance(wait, timedelta) else wait
