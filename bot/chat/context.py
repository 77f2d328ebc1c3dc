"""The context that a handler is given: the incoming message or tap, its sender, and methods to answer it."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace
from sqlalchemy import Connection

from bot.chat.client import ChatClient, Incoming
from bot.posts import Button, Post
from bot.services import Services
from bot.wording.languages import LANGUAGES, SOURCE_LANGUAGE
from bot.wording.localizer import Localizer
from core.errors import InputError
from core.store import people
from core.store.people import Person
from core.store.sign_ups import SignUp

Rows = Iterable[Sequence[Button]]
Answer = Callable[["ChatContext", str], Awaitable[None]]


class MisunderstoodError(InputError):
    """Input that could not be used. The error's message is the whole reply, and an open question stays open."""


class SafetyAdviceError(MisunderstoodError):
    """Input that could not be used, with a reply that is worth reading even during an urgent alert."""


@dataclass
class AnonymousChatContext:
    """The context of a message from anyone, with or without an account."""

    services: Services
    client: ChatClient
    incoming: Incoming
    now: int

    @property
    def localizer(self) -> Localizer:
        language = self.incoming.language[:2]
        return Localizer(language if language in LANGUAGES else SOURCE_LANGUAGE)

    async def say(self, text: str, buttons: Rows = (), *, headline: bool = False) -> None:
        await self.client.send(self.incoming.chat_id, Post(text, keyboard(buttons), headline=headline))

    async def show(self, text: str, buttons: Rows = ()) -> None:
        """Replace the message whose button was tapped, so that a menu does not fill the chat. Otherwise, send one."""
        if self.incoming.tap_id is None:
            await self.say(text, buttons)
        else:
            await self.client.edit(self.incoming.chat_id, self.incoming.message_id, Post(text, keyboard(buttons)))


@dataclass
class ChatContext(AnonymousChatContext):
    """The context of a message from someone with an account.

    `person` is always the sender: no button or command can name another.
    """

    person: Person
    sign_up: SignUp
    expected: Answer | None = None  # gets the next thing that they type
    slow_work: list[Callable[[], Awaitable[object]]] = field(default_factory=list)

    @property
    def localizer(self) -> Localizer:
        return Localizer.of(self.person.preferences)

    def later(self, work: Callable[..., Awaitable[object]], *args: object) -> None:
        """Run `work(*args)` after the handler returns, without holding up the person's next messages."""
        self.slow_work.append(lambda: work(*args))

    async def set_preferences(self, **choices: Any) -> None:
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
