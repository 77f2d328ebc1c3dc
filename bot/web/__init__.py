"""The web page: files, sources and the report, for one patient at a time."""

from bot.web.links import login_link

__all__ = ["login_link"]
