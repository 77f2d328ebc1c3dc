"""The web page: files, sources and the report, for one patient at a time."""

from bot.web.links import login_link
from bot.web.site import routes

__all__ = ["login_link", "routes"]
