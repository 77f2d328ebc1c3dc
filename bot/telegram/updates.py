"""Telegram's updates as the chat's own types."""

from telegram import Chat, Message, Update

from bot.chat.client import Document, Incoming
from bot.wording.names import one_line


def to_incoming(update: Update) -> Incoming | None:
    """None for an update that has no message or no sender."""
    tap, user = update.callback_query, update.effective_user
    message = tap.message if tap else update.effective_message
    if message is None or user is None:
        return None
    text, document = tap.data if tap else None, None
    if isinstance(message, Message):
        text = text if tap else message.text or message.caption
        document = (message.reply_to_message or message if tap else message).document
    return Incoming(
        chat_id=message.chat.id,
        message_id=message.message_id,
        date=int(message.date.timestamp()),
        name=one_line(user.full_name),
        language=user.language_code or "",
        text=(text or "").strip(),
        private=message.chat.type == Chat.PRIVATE,
        tap_id=tap.id if tap else None,
        edited=update.edited_message is not None,
        document=Document(document.file_id, document.file_name, document.file_size) if document else None,
    )
