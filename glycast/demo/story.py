"""The whole service, with a simulated patient, a fast clock, and a stand-in for Telegram on this machine."""

import asyncio
import re
import socket
import textwrap
from collections.abc import Callable
from contextlib import closing
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import aiohttp
from pydantic import SecretStr

from core.clock import DAY, HOUR, MINUTE, local
from core.events import Event, Kind
from core.formats.event_file import event_lines
from core.store import outbox
from core.store.database import Database
from glycast.demo.loopback_telegram import LoopbackTelegram, Shown
from glycast.demo.simulation import MONDAY, simulate
from glycast.runtime import service
from glycast.runtime.settings import Settings

ZONE = ZoneInfo("Europe/London")
SEED = 38  # someone whose run before lunch ends in a low on the first day
JOINS = MONDAY + 29 * DAY + 9 * HOUR  # a Tuesday morning, with four weeks of history to import
LONGEST_STAY = 2 * DAY
STAYS_AFTER_ALERT = 2 * HOUR
TYPED_AS = {Kind.CARBS: "g", Kind.BOLUS: "u"}
WIDTH = 100
GET_PANGO = "`apt-get install libpango-1.0-0 libpangoft2-1.0-0`, or `brew install pango`"

Show = Callable[[str], None]


class _Clock:
    def __init__(self) -> None:
        self.now = JOINS

    def __call__(self) -> int:
        return self.now


async def run(out: Path, show: Show) -> None:
    clock = _Clock()
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as folder:
        async with LoopbackTelegram(clock) as telegram:
            # Built without the environment, so that the demo can never touch a real bot or database.
            settings = Settings.model_construct(
                telegram_token=SecretStr(telegram.access.token),
                telegram_url=telegram.access.url,
                database_url=f"sqlite:///{folder}/demo.db",
                port=_free_port(),
                open_signup=True,
                log_level="error",
            )
            with closing(Database(settings.database_url)) as db:
                async with asyncio.TaskGroup() as tasks:
                    serving = tasks.create_task(service.run(settings, clock=clock))
                    await _Story(telegram, db, settings.address, clock, out, show).play()
                    serving.cancel()


class _Story:
    def __init__(
        self, telegram: LoopbackTelegram, db: Database, url: str, clock: _Clock, out: Path, show: Show
    ) -> None:
        self.sam, self.db, self.url = telegram.user("Sam (simulated)"), db, url
        self.clock, self.out, self.show = clock, out, show
        self.life = simulate((JOINS + LONGEST_STAY - MONDAY) / DAY, seed=SEED, zone=ZONE)

    async def play(self) -> None:
        self.show("Sam is a SIMULATED patient. The service is the real one; Telegram is a stand-in on this machine.")
        token = await self._sign_up()
        self._note("Sam sends four weeks of history.")
        past = "".join(event_lines((event for event in self.life if event.time < JOINS), ZONE))
        self.sam.send_file("simulated.csv", past.encode())
        await self._hear("/report")
        self._note("Sam's phone now posts a reading every five minutes.")
        async with aiohttp.ClientSession(self.url, headers={"Authorization": f"Bearer {token}"}) as phone:
            await self._live(phone)
        await self._ask("/now", ".png")
        report = await self._ask("/report", "glycast-")
        self.show(f"\nThe report and the pictures are in {self.out}/")
        if (report.filename or "").endswith(".html"):
            self.show(f"For a PDF, install Pango: {GET_PANGO}")

    async def _sign_up(self) -> str:
        self._note("Sam signs up: English, the terms, mg/dL, London. Then Sam asks for a token for the phone.")
        self.sam.say("/start")
        for question, answer in (
            ("Language", "English"),
            ("medical device", "I accept"),
            ("unit", "mg/dL"),
            ("time zone", "London"),
        ):
            await self.sam.next(question)
            self.sam.tap(answer)
        await self.sam.next("readings come from")
        self.sam.say("/token")
        return str(re.findall(r"Bearer (\w+)", (await self.sam.next("Bearer")).text)[0])

    async def _live(self, phone: aiohttp.ClientSession) -> None:
        """Until a little after the first alert before a meal."""
        leaves = None
        for time, together in groupby((event for event in self.life if event.time >= JOINS), attrgetter("time")):
            if leaves and time > leaves:
                return
            self.clock.now, events = time, list(together)
            if leaves and (typed := [event for event in events if event.kind in TYPED_AS]):
                events = [event for event in events if event not in typed]
                await self._ask(" ".join(f"{event.value:g}{TYPED_AS[event.kind]}" for event in typed), "Chance")
            (await phone.post("/api/events", json=list(map(_as_json, events)))).raise_for_status()
            if any("meal" in shown.buttons.values() for shown in await self._delivered()) and not leaves:
                leaves = time + STAYS_AFTER_ALERT
                await self._ask("/why", ".png")

    async def _delivered(self) -> list[Shown]:
        """The clock stands still until the outbox is empty."""
        while True:
            with self.db.read() as connection:
                if outbox.oldest_waiting(connection) is None:
                    return [self._print(self.sam.unread.get_nowait()) for _ in range(self.sam.unread.qsize())]
            await asyncio.sleep(0.05)

    async def _ask(self, text: str, until: str) -> Shown:
        self.show(f"\n{self._stamp()}  Sam: {text}")
        self.sam.say(text)
        return await self._hear(until)

    async def _hear(self, until: str) -> Shown:
        while True:
            shown = self._print(await self.sam.next(seconds=2 * MINUTE))
            if until in shown.text or until in (shown.filename or ""):
                return shown

    def _print(self, shown: Shown) -> Shown:
        lines = [part for line in shown.text.splitlines() for part in textwrap.wrap(line, WIDTH) or [""]]
        if shown.filename and shown.attachment:
            (self.out / shown.filename).write_bytes(shown.attachment)
            lines.append(f"<{self.out / shown.filename}>")
        if shown.buttons:
            lines.append(" ".join(f"[{label}]" for label in shown.buttons))
        self.show(f"\n{self._stamp()}  Glycast:\n" + textwrap.indent("\n".join(lines), "    "))
        return shown

    def _note(self, text: str) -> None:
        self.show(f"\n-- {text}")

    def _stamp(self) -> str:
        return f"{local(self.clock.now, ZONE):%a %H:%M}"


def _as_json(event: Event) -> dict[str, object]:
    return {"time": local(event.time, ZONE).isoformat(), "kind": event.kind, "value": event.value}


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
