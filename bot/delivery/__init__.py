"""From the outbox to Telegram."""

from telegram import Bot
from telegram.request import HTTPXRequest

from bot.delivery.sender import IN_FLIGHT, Sender
from bot.services import Services, TelegramAccess


async def run(services: Services, telegram: TelegramAccess) -> None:
    """Until cancelled. It asks nothing of Telegram at the start, so it comes up even while Telegram is down."""
    async with HTTPXRequest(connection_pool_size=IN_FLIGHT, read_timeout=15, media_write_timeout=60) as request:
        bot = Bot(telegram.token, base_url=f"{telegram.url}/bot", request=request, get_updates_request=request)
        await Sender(services, bot).run()
