"""One request of a signed-in patient. The session alone says who that is: no address or form names a person."""

import hmac
from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
from aiohttp import web
from msgspec import Struct
from multidict import MultiMapping
from sqlalchemy import Connection

from bot.services import Services
from bot.web.pages import Pages
from bot.wording.localizer import Localizer
from core.store import people, states, web_sessions
from core.store.people import Person
from stream.intake.sources import Access

LONGEST_FIELD = 500


class Notice(Struct, frozen=True):
    """The result of a form, shown once at the top of its section."""

    section: str
    lines: Sequence[str]
    is_error: bool = False


@dataclass(frozen=True)
class PageRequest:
    services: Services
    access: Access
    session: str
    patient: Person
    fields: MultiMapping[object]  # of the form, or of the address

    @property
    def localizer(self) -> Localizer:
        return Localizer.of(self.patient.preferences)

    @property
    def pages(self) -> Pages:
        return Pages(self.services.public_url, self.localizer)

    @property
    def csrf(self) -> str:
        """In every form. Another site cannot work it out, since it cannot read the cookie."""
        return hmac.digest(self.session.encode(), b"csrf", "sha256").hex()

    def text(self, name: str) -> str:
        value = self.fields.get(name)
        return storable_text(value) if isinstance(value, str) else ""

    def render(self, name: str, /, **fields: object) -> web.Response:
        return self.pages.render(name, 200, csrf=self.csrf, **fields)

    async def done(self, section: str, *lines: str, is_error: bool = False) -> web.Response:
        """Store a notice and redirect to the page, so that reloading it does not send the form again."""
        notice = msgspec.json.encode(Notice(section, lines, is_error)).decode()
        await self.services.db.change(web_sessions.leave_notice, self.session, notice)
        return self.pages.redirect(f"#{section}")

    async def refused(self, section: str, *lines: str) -> web.Response:
        return await self.done(section, *lines, is_error=True)

    async def set_preferences(self, **changes: object) -> None:
        def change(connection: Connection) -> None:
            states.lock(connection, [self.patient.id])  # the chat may be changing another preference
            if current := people.by_id(connection, self.patient.id):
                changed = msgspec.structs.replace(current.preferences, **changes)
                if changed != current.preferences:
                    people.set_preferences(connection, current.id, changed, self.services.clock())

        await self.services.db.change(change)


def storable_text(text: str) -> str:
    return text[:LONGEST_FIELD].encode(errors="replace").decode().replace("\0", "")
