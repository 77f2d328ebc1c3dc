"""The Telegram conversation.

`polling` fetches updates, `dispatch` decides who may do what, `routes` lists every command and button, and each
conversation has a file of its own.
"""

from bot.telegram.polling import run

__all__ = ["run"]
