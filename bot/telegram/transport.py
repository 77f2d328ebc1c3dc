"""Sending one post to one chat, in as many Telegram messages as its length needs."""

from typing import Any

from telegram import Bot, InlineKeyboardButton, InlineKeyboardMarkup, LinkPreviewOptions, MessageEntity
from telegram.constants import MessageLimit

from bot.posts import Post


async def send(bot: Bot, chat_id: int, post: Post, attachment: bytes | None) -> None:
    options: dict[str, Any] = {"disable_notification": post.silent}
    keyboard = keyboard_markup(post)
    text = post.text
    if attachment is not None:
        fits = _utf16_length(text) <= MessageLimit.CAPTION_LENGTH
        upload = bot.send_photo if (post.filename or "").endswith(".png") else bot.send_document
        captioned: dict[str, Any] = {"caption": text, "reply_markup": keyboard} if fits else {}
        await upload(chat_id, attachment, filename=post.filename, **captioned, **options)
        if fits:
            return
    parts = _split_text(text)
    for number, part in enumerate(parts):
        headline = MessageEntity(MessageEntity.BOLD, 0, _utf16_length(part.partition("\n")[0]))
        await bot.send_message(
            chat_id,
            part,
            entities=[headline] if post.headline and number == 0 else None,
            reply_markup=keyboard if number == len(parts) - 1 else None,
            link_preview_options=LinkPreviewOptions(is_disabled=True),
            **options,
        )


def keyboard_markup(post: Post) -> InlineKeyboardMarkup | None:
    rows = [[InlineKeyboardButton(button.label, callback_data=button.data) for button in row] for row in post.buttons]
    return InlineKeyboardMarkup(rows) if rows else None


def _split_text(text: str) -> list[str]:
    """Pieces within Telegram's limit, cut at the end of a line where there is one."""
    parts = []
    while _utf16_length(text) > MessageLimit.MAX_TEXT_LENGTH:
        most = text.encode("utf-16-le")[: 2 * MessageLimit.MAX_TEXT_LENGTH].decode("utf-16-le", errors="ignore")
        parts.append(most.rpartition("\n")[0] or most)
        text = text[len(parts[-1]) :].lstrip("\n")
    return [*parts, text] if text else parts


def _utf16_length(text: str) -> int:
    """Telegram measures text in UTF-16 code units."""
    return len(text.encode("utf-16-le")) // 2
