"""The web page's path, and login links to it."""

from sqlalchemy import Connection

from core.store import web_sessions

HOME = "/web"


def login_link(connection: Connection, person_id: int, public_url: str, now: int) -> str:
    """It works once, within `web_sessions.LINK_LASTS`."""
    return f"{public_url}{HOME}/login/{web_sessions.new_link(connection, person_id, now)}"
