"""From posting a reading until the Bot API has the alert, at the pace of 10,000 patients, on the real service.

All 10,000 are enrolled. Those whose turn falls within a round have a history and personal models, and the model
cache is cut to their share of it. They post in every round: with nothing cached, then as on any day, then while
retraining and reports run. In each round, another fifth of them have an urgent low.
"""

import asyncio
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import aiohttp
import numpy as np
from sqlalchemy import Connection, func, select

from benchmarks.performance import patients
from benchmarks.performance.figure import Figure
from bot.report import WEEKLY_REPORT
from core.clock import DAY, UTC_ZONE, local
from core.store import jobs, people
from core.store.database import Database
from glycast.demo.loopback_telegram import LoopbackTelegram
from glycast.runtime.scheduler import RETRAINING
from glycast.runtime.service import JOBS
from glycast.runtime.settings import Settings
from tests.processes import Glycast, eventually
from tests.servers import Postgres, Tansu

ENROLLED = 10_000
READINGS_A_SECOND = ENROLLED / patients.STEP
ONE_LOW_IN = 5
TARGET_SECONDS = 1
ROUNDS = ("just after a start", "steady", "while retraining and reports run")


class _TimedTelegram(LoopbackTelegram):
    def __init__(self) -> None:
        super().__init__()
        self.alerted_at: dict[int, float] = {}

    async def call(self, method, fields):
        if fields.get("text", "").startswith("URGENT LOW"):
            self.alerted_at.setdefault(int(fields["chat_id"]), time.monotonic())
        return await super().call(method, fields)


def measure(quick: bool) -> Iterator[Figure]:
    with patients.new_database() as db:
        yield from asyncio.run(_measure(db, quick, "one process on SQLite"))


def measure_on_kafka(quick: bool) -> Iterator[Figure]:
    with Postgres() as postgres, Tansu() as broker, patients.new_database(postgres.new_database()) as db:
        yield from asyncio.run(_measure(db, quick, "Kafka, a worker and PostgreSQL", kafka=broker.address))


async def _measure(db: Database, quick: bool, engine: str, **settings: object) -> list[Figure]:
    enrolled, posting = (200, 50) if quick else (ENROLLED, 700)
    with db.write() as connection:
        tokens = _prepare(connection, enrolled, posting)
    async with AsyncExitStack() as stack:
        telegram, folder = (
            await stack.enter_async_context(_TimedTelegram()),
            Path(stack.enter_context(TemporaryDirectory())),
        )
        for chat_id in tokens:
            telegram.user(chat_id=chat_id)
        settings |= {
            "database_url": db.url,
            "telegram_token": telegram.access.token,
            "telegram_url": telegram.access.url,
            "model_cache_mb": Settings.model_fields["model_cache_mb"].default * posting // ENROLLED,
        }
        service = await stack.enter_async_context(Glycast(folder, "serve", **settings))
        if "kafka" in settings:
            await eventually((await stack.enter_async_context(Glycast(folder, "worker", **settings))).is_ready)
            await asyncio.sleep(2)  # Faust starts to fetch a moment after it has its partitions
        await eventually(service.is_ready)
        phones = await stack.enter_async_context(aiohttp.ClientSession(raise_for_status=True))

        figures = []
        for number, name in enumerate(ROUNDS):
            if name == ROUNDS[-1]:
                await _start_jobs(db, posting)
            seconds = await _round(number, tokens, phones, service.url, telegram)
            bare = await _bare_calls(phones, telegram)
            median, p99 = np.percentile(seconds, [50, 99])
            worked_on = f" ({_jobs_begun(db, posting)} jobs)" if name == ROUNDS[-1] else ""
            figures.append(
                Figure(
                    f"Reading to Bot API, {enrolled:,} patients, {engine}, {name}{worked_on}",
                    f"p99 {p99:.2f} s, median {median:.2f} s, of {len(seconds)} alerts",
                    f"p99 {np.percentile(bare, 99):.3f} s, a bare call of the Bot API",
                    f"p99 under {TARGET_SECONDS} s",
                    bool(p99 < TARGET_SECONDS),
                )
            )
    return figures


def _prepare(connection: Connection, enrolled: int, posting: int) -> dict[int, str]:
    now = int(time.time())
    patients.enrol(connection, enrolled)
    patients.add_histories(connection, posting, now)
    planned = [{"person_id": each, "name": job.name} for each in range(1, enrolled + 1) for job in JOBS]
    connection.execute(jobs.table.insert().values(due_at=now + DAY), planned)
    return {each: people.renew_token(connection, each) for each in range(1, posting + 1)}


async def _round(
    number: int, tokens: dict[int, str], phones: aiohttp.ClientSession, url: str, telegram: _TimedTelegram
) -> list[float]:
    """Each phone posts at its own time, however slowly the others are answered, and the clock runs from then."""
    started = time.monotonic()
    due_at = {patient: started + patient / READINGS_A_SECOND for patient in tokens}
    lows = {patient for patient in tokens if patient % ONE_LOW_IN == number}

    async def post(patient: int) -> None:
        await asyncio.sleep(due_at[patient] - time.monotonic())
        mg_dl = 50 if patient in lows else 120 + 3 * number
        reading = {"time": local(int(time.time()), UTC_ZONE).isoformat(), "kind": "glucose", "value": mg_dl}
        headers = {"Authorization": f"Bearer {tokens[patient]}"}
        (await phones.post(f"{url}/api/events", json=reading, headers=headers)).release()

    await asyncio.gather(*map(post, tokens))
    await eventually(lambda: lows <= telegram.alerted_at.keys())
    return [telegram.alerted_at[patient] - due_at[patient] for patient in lows]


async def _bare_calls(phones: aiohttp.ClientSession, telegram: _TimedTelegram) -> list[float]:
    url, seconds = f"{telegram.access.url}/bot{telegram.access.token}/sendMessage", []
    for _ in range(100):
        started = time.monotonic()
        (await phones.post(url, data={"chat_id": 1, "text": "bare"})).release()
        seconds.append(time.monotonic() - started)
    return seconds


async def _start_jobs(db: Database, posting: int) -> None:
    """More than can finish, a retraining and a report in turn."""
    table = jobs.table
    chosen = table.update().where(table.c.person_id <= posting, table.c.name.in_([RETRAINING.name, WEEKLY_REPORT.name]))
    with db.write() as connection:
        connection.execute(chosen.values(due_at=int(time.time()) - table.c.person_id))
    await eventually(lambda: _jobs_begun(db, posting) > 1)  # the first also starts a background process


def _jobs_begun(db: Database, posting: int) -> int:
    waiting = select(func.count()).where(jobs.table.c.due_at <= int(time.time()), jobs.table.c.claimed_until == 0)
    with db.read() as connection:
        return 2 * posting - connection.scalar(waiting)
