"""One message or tap, who it came from, and the means to answer it."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace
from sqlalchemy import Connection
from telegram import Document

from bot.delivery.posts import Button, Post
from bot.services import Services
from bot.telegram.client import TelegramClient
from bot.wording.localizer import LANGUAGES, Localizer
from core.errors import InputError
from core.store import people
from core.store.people import Person
from core.store.sign_ups import SignUp

Rows = Iterable[Sequence[Button]]
Answer = Callable[["Turn", str], Awaitable[None]]


class MisunderstoodError(InputError):
    """Its message is in the person's language, and is the whole reply. A question that was open stays open."""


@dataclass(frozen=True)
class Incoming:
    """For a tap, the message is the one that carries the button, and `text` is the button's data."""

    chat_id: int
    message_id: int
    date: int
    name: str
    language: str  # of their Telegram app
    text: str
    tap_id: str | None = None
    edited: bool = False
    document: Document | None = None  # the file that was sent, or that the tapped message quotes


@dataclass
class Visit:
    """From anyone at all."""

    services: Services
    client: TelegramClient
    incoming: Incoming
    now: int

    @property
    def localizer(self) -> Localizer:
        language = self.incoming.language[:2]
        return Localizer(language if language in LANGUAGES else "en")

    async def say(self, text: str, buttons: Rows = (), *, headline: bool = False) -> None:
        await self.client.send(self.incoming.chat_id, Post(text, keyboard(buttons), headline=headline))

    async def show(self, text: str, buttons: Rows = ()) -> None:
        """In place of the message that was tapped, if one was, so that a menu does not fill the chat."""
        if self.incoming.tap_id is None:
            await self.say(text, buttons)
        else:
            await self.client.edit(self.incoming.chat_id, self.incoming.message_id, Post(text, keyboard(buttons)))


@dataclass
class Turn(Visit):
    """From someone who has signed up. `person` is always the sender: no button or command can name another."""

    person: Person
    sign_up: SignUp
    expected: Answer | None = None  # gets the next thing that they type
    slow_work: list[Callable[[], Awaitable[object]]] = field(default_factory=list)

    @property
    def localizer(self) -> Localizer:
        return Localizer.of(self.person.preferences)

    def later(self, work: Callable[..., Awaitable[object]], *args: object) -> None:
        """Await `work(*args)` after this turn, while the person's next messages are already being answered."""
        self.slow_work.append(lambda: work(*args))

    async def prefer(self, **choices: Any) -> None:
        def change(connection: Connection) -> Person:
            person = people.by_id(connection, self.person.id) or self.person  # the web page may have changed others
            chosen = replace(person.preferences, **choices)
            people.set_preferences(connection, person.id, chosen, self.now)
            return replace(person, preferences=chosen)

        self.person = await self.services.db.change(change)


def keyboard(buttons: Rows) -> tuple[tuple[Button, ...], ...]:
    return tuple(tuple(row) for row in buttons if row)


def in_rows(buttons: Sequence[Button], across: int) -> list[Sequence[Button]]:
    return [buttons[start : start + across] for start in range(0, len(buttons), across)]


def cancel_button(localizer: Localizer) -> Button:
    return Button(localizer.say("Cancel"), "cancel")
