"""The chat by itself, by long polling."""

from bot.services import Services
from bot.telegram.account import TelegramAccess
from bot.telegram.application import TelegramChat
from bot.telegram.limiter import Limiter


async def run_chat(services: Services, access: TelegramAccess) -> None:
    await TelegramChat(services, access, Limiter()).run()
