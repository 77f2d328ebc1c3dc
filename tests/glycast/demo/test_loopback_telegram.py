import pytest
from telegram import Bot, InlineKeyboardButton, InlineKeyboardMarkup
from telegram.error import BadRequest

from glycast.demo.loopback_telegram import LoopbackTelegram


async def test_it_refuses_what_telegram_would():
    async with LoopbackTelegram() as telegram, Bot(telegram.access.token, f"{telegram.access.url}/bot") as bot:
        chat = telegram.user().chat_id
        sent = await bot.send_message(chat, "x" * 4096)
        long_data = InlineKeyboardMarkup([[InlineKeyboardButton("x", callback_data="ñ" * 33)]])
        for request, cause in (
            (bot.send_message(chat, "📄" * 2049), "too long"),
            (bot.send_message(chat, " "), "empty"),
            (bot.send_photo(chat, b"x", caption="x" * 1025), "caption is too long"),
            (bot.send_message(chat, "x", reply_markup=long_data), "(?i)button_data_invalid"),
            (bot.edit_message_text(sent.text, chat, sent.id), "not modified"),
            (bot.send_message(chat + 1, "x"), "not found"),
        ):
            with pytest.raises(BadRequest, match=cause):
                await request
