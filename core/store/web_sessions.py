"""Sign-in links for the web page, which work once, and the sessions that they open. Only digests are stored."""

from msgspec import Struct
from sqlalchemy import Column, ColumnElement, Connection, LargeBinary, Table, Text, func, select

from core.clock import HOUR, MINUTE, WEEK
from core.store.columns import instant_column, metadata, person_column
from core.store.tokens import digest, new_token

LINK_LASTS = 15 * MINUTE
SESSION_LASTS = 2 * HOUR
BEDSIDE_LASTS = 36 * HOUR  # tonight, and until it is opened again tomorrow night
BEDSIDE_RENEWABLE_FOR = WEEK  # after the session's end

links = Table(
    "web_links",
    metadata,
    Column("digest", Text, primary_key=True),
    person_column("person_id", index=True),
    instant_column("expires_at"),
)

sessions = Table(
    "web_sessions",
    metadata,
    Column("digest", Text, primary_key=True),
    person_column("person_id", index=True),
    instant_column("expires_at"),
    Column("notice", Text),  # shown once, on the next page
    Column("file_name", Text),  # of an upload that waits for the answer to a question
    Column("file", LargeBinary),
    instant_column("bedside_until", nullable=True),  # past `expires_at`, the session opens only the live readings
)


class HeldFile(Struct, frozen=True):
    name: str
    data: bytes


def new_link(connection: Connection, person_id: int, now: int) -> str:
    forget_expired(connection, now)
    token = new_token()
    connection.execute(links.insert().values(digest=digest(token), person_id=person_id, expires_at=now + LINK_LASTS))
    return token


def link_owner(connection: Connection, link: str, now: int) -> int | None:
    """The person whom a valid link belongs to. The link is not used up."""
    person_id: int | None = connection.scalar(select(links.c.person_id).where(_is_valid(links, link, now)))
    return person_id


def start(connection: Connection, link: str, now: int) -> str | None:
    """Trade a link for a session's token. Of two who race for one link, one gets None."""
    person_id = connection.scalar(links.delete().where(_is_valid(links, link, now)).returning(links.c.person_id))
    if person_id is None:
        return None
    token = new_token()
    values = {"digest": digest(token), "person_id": person_id, "expires_at": now + SESSION_LASTS}
    connection.execute(sessions.insert().values(values))
    return token


def owner(connection: Connection, token: str, now: int) -> int | None:
    person_id: int | None = connection.scalar(select(sessions.c.person_id).where(_is_valid(sessions, token, now)))
    return person_id


def bedside_owner(connection: Connection, token: str, now: int) -> int | None:
    """Like `owner`, but also for a session that has ended except for its bedside view."""
    is_open = (sessions.c.expires_at > now) | (sessions.c.bedside_until > now)
    person_id: int | None = connection.scalar(
        select(sessions.c.person_id).filter_by(digest=digest(token)).where(is_open)
    )
    return person_id


def renew_bedside(connection: Connection, token: str, now: int) -> int:
    """Keep the bedside view open for longer, if the session is young enough. Returns when the view ends."""
    is_renewable = _is_valid(sessions, token, now - BEDSIDE_RENEWABLE_FOR)
    connection.execute(sessions.update().where(is_renewable).values(bedside_until=now + BEDSIDE_LASTS))
    return bedside_until(connection, token) or now


def bedside_until(connection: Connection, token: str) -> int | None:
    """None if the session has never shown the bedside view."""
    until: int | None = connection.scalar(select(sessions.c.bedside_until).filter_by(digest=digest(token)))
    return until


def end_all(connection: Connection, person_id: int) -> None:
    for table in (links, sessions):
        connection.execute(table.delete().filter_by(person_id=person_id))


def forget_expired(connection: Connection, now: int) -> None:
    connection.execute(links.delete().where(links.c.expires_at <= now))
    has_ended = sessions.c.expires_at <= now
    connection.execute(sessions.delete().where(has_ended, func.coalesce(sessions.c.bedside_until, 0) <= now))
    connection.execute(sessions.update().where(has_ended).values(notice=None, file_name=None, file=None))


def leave_notice(connection: Connection, token: str, notice: str) -> None:
    _set(connection, token, notice=notice)


def take_notice(connection: Connection, token: str) -> str | None:
    notice: str | None = connection.scalar(select(sessions.c.notice).filter_by(digest=digest(token)))
    if notice is not None:
        _set(connection, token, notice=None)
    return notice


def hold_file(connection: Connection, token: str, file: HeldFile) -> None:
    _set(connection, token, file_name=file.name, file=file.data)


def take_file(connection: Connection, token: str) -> HeldFile | None:
    row = connection.execute(select(sessions.c.file_name, sessions.c.file).filter_by(digest=digest(token))).first()
    if row is None or row.file is None:
        return None
    _set(connection, token, file_name=None, file=None)
    return HeldFile(*row)


def _is_valid(table: Table, token: str, now: int) -> ColumnElement[bool]:
    return (table.c.digest == digest(token)) & (table.c.expires_at > now)


def _set(connection: Connection, token: str, **values: object) -> None:
    connection.execute(sessions.update().filter_by(digest=digest(token)).values(values))
