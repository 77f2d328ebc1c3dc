"""The Telegram Bot API. No other package imports python-telegram-bot."""
