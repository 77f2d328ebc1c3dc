"""From an update to its conversation: who is asking, whether they may, and in what order.

One chat's updates are handled in order, and different chats at the same time. A chat's slow work waits in a line of
its own, so it holds up neither that person's next message nor more than one background worker.
"""

import asyncio
import contextlib
import logging
from collections import Counter
from collections.abc import Awaitable
from weakref import WeakValueDictionary

from cachetools import TTLCache
from sqlalchemy import Connection
from telegram import Chat, Message, Update
from telegram.error import TelegramError

from bot.chat import routes
from bot.chat.account import sign_up
from bot.chat.routes import Route
from bot.chat.turn import Answer, Incoming, MisunderstoodError, Turn, Visit
from bot.services import Services
from bot.telegram.client import TelegramClient
from bot.wording.names import one_line
from bot.wording.terms import TERMS_VERSION
from core.clock import MINUTE
from core.failures import redacted_traceback
from core.store import people, sign_ups, terms
from core.store.people import Person
from core.store.sign_ups import SignUp

log = logging.getLogger(__name__)

QUESTION_OPEN_FOR = 15 * MINUTE
MOST_OPEN_QUESTIONS = 10_000
MOST_SLOW_REQUESTS = 12  # of one chat; an album holds ten files


class Dispatcher:
    def __init__(self, services: Services, client: TelegramClient) -> None:
        self._services, self._client = services, client
        self._order: WeakValueDictionary[int, asyncio.Lock] = WeakValueDictionary()
        self._slow_order: WeakValueDictionary[int, asyncio.Lock] = WeakValueDictionary()
        self._slow_requests: Counter[int] = Counter()
        self._questions: TTLCache[int, Answer] = TTLCache(MOST_OPEN_QUESTIONS, QUESTION_OPEN_FOR, services.clock)

    async def handle(self, update: Update) -> None:
        chat, incoming = update.effective_chat, _incoming(update)
        if chat is None or incoming is None:
            return
        visit = Visit(self._services, self._client, incoming, self._services.clock())
        if chat.type != Chat.PRIVATE:
            if incoming.text.startswith("/") and not incoming.tap_id:
                await _guarded(
                    visit, visit.say(visit.localizer.say("I talk only in private chats. Write to me directly."))
                )
            return
        async with self._order.setdefault(chat.id, asyncio.Lock()):
            visit.now = self._services.clock()
            turn = await self._take_turn(visit)
        if turn and turn.slow_work:
            await _guarded(turn, self._work_slowly(turn))

    async def _take_turn(self, visit: Visit) -> Turn | None:
        incoming, turn = visit.incoming, None
        try:
            if incoming.tap_id:
                await self._client.stop_spinner(incoming.tap_id)
            known = await self._services.db.query(_standing, incoming.chat_id)
            if known is None:
                await sign_up.meet(visit)
                return None
            person, signed_up, accepted = known
            turn = Turn(self._services, self._client, incoming, visit.now, person, signed_up)
            if person.blocked:
                await self._services.db.change(people.set_blocked, person.id, False)
            await self._answer(turn, accepted >= TERMS_VERSION)
        except Exception as error:
            await _apologise(turn or visit, error)
        return turn

    async def _answer(self, turn: Turn, has_accepted: bool) -> None:
        chat_id = turn.incoming.chat_id
        turn.expected, question = None, self._questions.pop(chat_id, None)
        route, arguments = routes.find(turn.incoming, question)
        try:
            await _if_allowed(turn, route, arguments, has_accepted)
        except MisunderstoodError as error:
            turn.expected = question if route.handler is question else None
            await turn.say(str(error))
        if turn.expected:
            self._questions[chat_id] = turn.expected

    async def _work_slowly(self, turn: Turn) -> None:
        chat_id = turn.incoming.chat_id
        if self._slow_requests[chat_id] >= MOST_SLOW_REQUESTS:
            await turn.say(
                turn.localizer.say("I am still busy with your earlier requests. Send this one again in a minute.")
            )
            return
        self._slow_requests[chat_id] += 1
        try:
            async with self._slow_order.setdefault(chat_id, asyncio.Lock()):
                for work in turn.slow_work:
                    await work()
        finally:
            self._slow_requests -= Counter([chat_id])


async def _if_allowed(turn: Turn, route: Route, arguments: tuple[str, ...], has_accepted: bool) -> None:
    if route.before_sign_up:
        await route.handler(turn, *arguments)
    elif turn.sign_up.step:
        await sign_up.resume(turn)
    elif not (has_accepted or route.before_terms):
        await sign_up.ask_again(turn)
    elif turn.sign_up.guest and not route.for_guests:
        await sign_up.explain_guest(turn)
    else:
        await route.handler(turn, *arguments)
        if not (has_accepted or turn.incoming.tap_id or turn.expected):
            await sign_up.ask_again(turn)


def _standing(connection: Connection, chat_id: int) -> tuple[Person, SignUp, int] | None:
    if person := people.by_chat(connection, chat_id):
        return person, sign_ups.get(connection, person.id), terms.newest_accepted(connection, person.id)
    return None


def _incoming(update: Update) -> Incoming | None:
    tap, user = update.callback_query, update.effective_user
    message = tap.message if tap else update.effective_message
    if message is None or user is None:
        return None
    text, document = tap.data if tap else None, None
    if isinstance(message, Message):
        text = text if tap else message.text or message.caption
        document = (message.reply_to_message or message if tap else message).document
    return Incoming(
        chat_id=message.chat.id,
        message_id=message.message_id,
        date=int(message.date.timestamp()),
        name=one_line(user.full_name),
        language=user.language_code or "",
        text=(text or "").strip(),
        tap_id=tap.id if tap else None,
        edited=update.edited_message is not None,
        document=document,
    )


async def _guarded(visit: Visit, work: Awaitable[None]) -> None:
    try:
        await work
    except Exception as error:
        await _apologise(visit, error)


async def _apologise(visit: Visit, error: Exception) -> None:
    if isinstance(error, TelegramError):  # an apology would fare no better, and what was asked is already done
        log.warning("an answer did not reach Telegram: %s", type(error).__name__)
        return
    log.error("an update failed: %s", redacted_traceback(error))
    with contextlib.suppress(TelegramError):
        await visit.say(
            visit.localizer.say("Something went wrong on my side, and that may not have been done. Please try again.")
        )
