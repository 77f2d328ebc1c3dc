"""The web pages: a patient's own, a caregiver's live page, and a clinician's table."""

from bot.web.links import login_link
from bot.web.site import routes

__all__ = ["login_link", "routes"]
