"""The former name of `bot.chat.context`, until its importers have moved."""

from bot.chat.context import ChatContext as Turn
from bot.chat.context import Rows, cancel_button, in_rows

__all__ = ["Rows", "Turn", "cancel_button", "in_rows"]
