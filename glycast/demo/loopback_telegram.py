"""A small Telegram Bot API server on 127.0.0.1, with users to play. The demo and the tests talk to it.

async with LoopbackTelegram(clock) as telegram:  # give `telegram.access` to the service
    sam = telegram.user("Sam")
    sam.say("/start")
    print((await sam.next()).text)
    sam.tap("English")
"""

import asyncio
import itertools
import json
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from aiohttp import web

from bot.telegram.account import TelegramAccess

TOKEN = "1:loopback"
BOT = {"id": 1, "is_bot": True, "first_name": "Glycast", "username": "glycast_bot"}
FIRST_CHAT_ID = 1001

# The Bot API's limits.
LARGEST_UPLOAD_BYTES = 50_000_000
LARGEST_DOWNLOAD_BYTES = 20_000_000
LONGEST_CALLBACK_DATA = 64
LONGEST_CAPTION = 1024
LONGEST_MESSAGE = 4096
MOST_BUTTONS = 100
MOST_UPDATES = 100
LONGEST_NOTICE = 200

Json = dict[str, Any]


class RefusalError(Exception):
    """Becomes Telegram's answer to a request that failed."""

    def __init__(self, description: str, status: int = 400, **parameters: int) -> None:
        self.status = status
        self.answer = {"ok": False, "error_code": status, "description": description, "parameters": parameters}


@dataclass(frozen=True)
class Shown:
    """A message of the bot's, as it stood when it was sent or edited."""

    id: int
    text: str  # or the caption
    buttons: dict[str, str]  # callback data by label
    filename: str | None = None
    attachment: bytes | None = field(default=None, repr=False)
    edited: bool = False
    request: Json = field(default_factory=dict, repr=False)  # all that the bot sent with it


class User:
    """One person in their private chat with the bot."""

    def __init__(self, server: "LoopbackTelegram", chat_id: int, name: str, language: str) -> None:
        self.server, self.chat_id = server, chat_id
        self.profile: Json = {"id": chat_id, "is_bot": False, "first_name": name, "language_code": language}
        self.chat: Json = {"id": chat_id, "type": "private"}
        self.screen: dict[int, Shown] = {}  # by message id, after edits
        self.unread: asyncio.Queue[Shown] = asyncio.Queue()
        self._fixed: dict[int, Json] = {}  # what no edit changes in a message, theirs or the bot's
        self.notices: list[str] = []  # what popped up after a tap

    def say(self, text: str, date: int | None = None) -> Json:
        command = [{"type": "bot_command", "offset": 0, "length": len(text.split()[0])}] if text[0] == "/" else []
        return self.send({"text": text, "entities": command}, date)

    def send_file(self, name: str, data: bytes) -> Json:
        file_id = str(next(self.server.numbers))
        self.server.files[file_id] = data
        return self.send({"document": {**_file(file_id), "file_name": name, "file_size": len(data)}})

    def send(self, content: Json, date: int | None = None) -> Json:
        """Any kind of message. Like all that a user does, it returns the update that the bot will get."""
        message = {**self.header(next(self.server.numbers), date), "from": self.profile, **content}
        self._fixed[message["message_id"]] = message
        return self.server.push({"message": message})

    def edit(self, update: Json, text: str) -> Json:
        """Change what an earlier `say` said."""
        return self.server.push({"edited_message": {**update["message"], "text": text}})

    def react(self, emoji: str) -> Json:
        """React to the bot's newest message."""
        reactions = {"old_reaction": [], "new_reaction": [{"type": "emoji", "emoji": emoji}]}
        header = self.header(max(self.screen, default=0))
        return self.server.push({"message_reaction": {**header, "user": self.profile, **reactions}})

    def tap(self, label: str) -> Json:
        """The newest button with that label, or failing that, with a label that contains it."""
        for shown in reversed(self.screen.values()):
            if found := [label] if label in shown.buttons else [each for each in shown.buttons if label in each]:
                return self.press(shown.buttons[found[0]], shown.id)
        raise LookupError(f"there is no button {label!r}")

    def press(self, data: str, message_id: int | None = None) -> Json:
        """Send callback data, whether or not a button holds it."""
        query = {"id": f"{self.chat_id} {next(self.server.numbers)}", "from": self.profile, "chat_instance": "1"}
        message_id = message_id or max(self.screen, default=0)
        message = {**self.header(message_id), **self._fixed.get(message_id, {})}
        if shown := self.screen.get(message["message_id"]):
            message["caption" if shown.filename else "text"] = shown.text
            message["reply_markup"] = shown.request.get("reply_markup")
        return self.server.push({"callback_query": {**query, "data": data, "message": message}})

    async def next(self, containing: str = "", seconds: float = 30) -> Shown:
        """The next message or edit, passing over those that lack `containing` in their text and file name."""
        async with asyncio.timeout(seconds):
            while True:
                shown = await self.unread.get()
                if containing in shown.text or containing in (shown.filename or ""):
                    return shown

    def header(self, message_id: int, date: int | None = None) -> Json:
        return {"message_id": message_id, "date": date or int(self.server.clock()), "chat": self.chat}

    def show(self, shown: Shown) -> Json:
        self.screen[shown.id] = shown
        self.unread.put_nowait(shown)
        quoted = self._fixed.get(shown.request.get("reply_parameters", {}).get("message_id"))
        fixed = self._fixed.setdefault(shown.id, {**self.header(shown.id), "reply_to_message": quoted})
        return {**fixed, "from": BOT, "caption" if shown.filename else "text": shown.text}


class LoopbackTelegram:
    access: TelegramAccess

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        """`clock` dates the users' messages, so it should be the service's."""
        self.clock, self.numbers = clock, itertools.count(1)
        self.users: dict[int, User] = {}
        self.files: dict[str, bytes] = {}
        self.menus: dict[str, list[Json]] = {}  # the commands, by language code; "" is the default
        self.updates: list[Json] = []  # not yet confirmed by the bot
        self._news = asyncio.Event()

    async def __aenter__(self) -> Self:
        app = web.Application(client_max_size=LARGEST_UPLOAD_BYTES)
        app.add_routes([web.post("/bot{token}/{method}", self.handle), web.get("/file/{bot}/{id}", self._download)])
        self._runner = web.AppRunner(app, access_log=None, handler_cancellation=True, shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0).start()
        self.access = TelegramAccess(TOKEN, f"http://127.0.0.1:{self._runner.addresses[0][1]}")
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._runner.cleanup()

    def user(self, name: str = "Sam", language: str = "en", chat_id: int | None = None) -> User:
        chat_id = chat_id or FIRST_CHAT_ID + len(self.users)
        return self.users.setdefault(chat_id, User(self, chat_id, name, language))

    def push(self, update: Json) -> Json:
        self.updates.append({**update, "update_id": next(self.numbers)})
        self._news.set()
        return self.updates[-1]

    async def handle(self, request: web.Request) -> web.StreamResponse:
        fields = {name: _decoded(name, value) for name, value in (await request.post()).items()}
        try:
            if request.match_info["token"] != TOKEN:
                raise RefusalError("Unauthorized", 401)
            return web.json_response({"ok": True, "result": await self.call(request.match_info["method"], fields)})
        except RefusalError as refusal:
            return web.json_response(refusal.answer, status=refusal.status)

    async def call(self, method: str, fields: Json) -> object:
        match method:
            case "getMe":
                return BOT
            case "getUpdates":
                return await self._updates_from(int(fields.get("offset", 0)), float(fields.get("timeout", 0)))
            case "sendMessage" | "sendPhoto" | "sendDocument":
                filename, attachment = fields.pop("photo", None) or fields.pop("document", (None, None))
                text = fields.get("caption", "") if filename else fields.get("text", "")
                shown = Shown(next(self.numbers), text, _buttons(fields), filename, attachment, request=fields)
                return self._chat(fields).show(_within_limits(shown))
            case "editMessageText" | "editMessageReplyMarkup":
                return self._edit(fields)
            case "getFile":
                if len(self.files[fields["file_id"]]) > LARGEST_DOWNLOAD_BYTES:
                    raise RefusalError("Bad Request: file is too big")
                return {**_file(fields["file_id"]), "file_path": fields["file_id"]}
            case "answerCallbackQuery":
                if len(fields.get("text", "")) > LONGEST_NOTICE:
                    raise RefusalError("Bad Request: MESSAGE_TOO_LONG")
                self.users[int(fields["callback_query_id"].split()[0])].notices += filter(None, [fields.get("text")])
            case "setMyCommands":
                self.menus[fields.get("language_code", "")] = fields["commands"]
            case "deleteWebhook" | "sendChatAction":
                pass
            case _:
                raise RefusalError("Not Found", 404)
        return True

    async def _updates_from(self, offset: int, seconds: float) -> list[Json]:
        self.updates = [update for update in self.updates if update["update_id"] >= offset]
        if not self.updates:
            self._news.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._news.wait(), seconds)
        return self.updates[:MOST_UPDATES]

    def _edit(self, fields: Json) -> Json:
        user = self._chat(fields)
        old = user.screen.get(int(fields["message_id"]))
        if old is None:
            raise RefusalError("Bad Request: message to edit not found")
        if old.filename and "text" in fields:
            raise RefusalError("Bad Request: there is no text in the message to edit")
        new = replace(old, text=fields.get("text", old.text), buttons=_buttons(fields), edited=True, request=fields)
        if (new.text, new.buttons) == (old.text, old.buttons):
            raise RefusalError("Bad Request: message is not modified")
        return user.show(_within_limits(new))

    def _chat(self, fields: Json) -> User:
        if int(fields["chat_id"]) not in self.users:
            raise RefusalError("Bad Request: chat not found")
        return self.users[int(fields["chat_id"])]

    async def _download(self, request: web.Request) -> web.Response:
        return web.Response(body=self.files[request.match_info["id"]])


def _decoded(name: str, value: Any) -> Any:
    if isinstance(value, web.FileField):
        with value.file:
            return value.filename, value.file.read()
    return (
        json.loads(value)
        if name in ("reply_markup", "commands") or name.endswith(("entities", "options", "parameters"))
        else value
    )


def _file(file_id: str) -> Json:
    return {"file_id": file_id, "file_unique_id": file_id}


def _buttons(fields: Json) -> dict[str, str]:
    buttons = [button for row in fields.get("reply_markup", {}).get("inline_keyboard", []) for button in row]
    if len(buttons) > MOST_BUTTONS:
        raise RefusalError("Bad Request: reply markup is too long")
    if any(len(each.get("callback_data", "").encode()) > LONGEST_CALLBACK_DATA for each in buttons):
        raise RefusalError("Bad Request: BUTTON_DATA_INVALID")
    return {button["text"]: button.get("callback_data", "") for button in buttons}


def _within_limits(shown: Shown) -> Shown:
    length = len(shown.text.encode("utf-16-le")) // 2  # as Telegram counts
    if length > (LONGEST_CAPTION if shown.filename else LONGEST_MESSAGE):
        raise RefusalError(f"Bad Request: message {'caption ' if shown.filename else ''}is too long")
    if not (shown.text.strip() or shown.filename):
        raise RefusalError("Bad Request: message text is empty")
    return shown
