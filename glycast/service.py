"""Wiring: the parts of the service, and running some or all of them in one process."""

import asyncio
import logging
import signal
from collections.abc import Collection, Coroutine
from contextlib import AsyncExitStack
from functools import partial
from typing import Any

from aiohttp import web

from bot import chat, clinic, delivery, report, source_notices
from bot import web as pages
from bot.services import Services, TelegramAccess
from core.errors import InputError
from glycast import logs, population, secret_key
from glycast.commands.serve import PARTS
from glycast.opening import open_database, wall_clock
from glycast.scheduler import RETRAINING, Scheduler
from glycast.settings import Settings
from stream import sources
from stream.background import Bench, Processes
from stream.embedded import EmbeddedIntake
from stream.engine import Engine
from stream.http import events, nightscout
from stream.http.requests import named_errors
from stream.intake import Clock

log = logging.getLogger(__name__)

JOBS = (RETRAINING, report.WEEKLY_REPORT, clinic.WEEKLY_SUMMARY)


async def serve(settings: Settings, parts: Collection[str] = PARTS) -> None:
    """Run until SIGTERM or Ctrl-C."""
    running = asyncio.create_task(run(settings, parts))
    for stop in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(stop, running.cancel)
    await asyncio.wait([running])
    if not running.cancelled():
        running.result()
    log.info("stopped")


async def run(settings: Settings, parts: Collection[str] = PARTS, clock: Clock = wall_clock) -> None:
    """Run until cancelled, or until a part fails."""
    async with AsyncExitStack() as stack:
        db, shared = open_database(settings), population.load(settings.population)
        stack.callback(db.close)
        engine = Engine(db, shared, cached_model_megabytes=settings.model_cache_mb)
        background = Processes(Bench(db, shared, settings.evolve_rules), partial(logs.configure, settings.log_level))
        stack.callback(background.close)
        intake = EmbeddedIntake(engine, clock)
        services = Services(db, engine, intake, background, clock, settings.address, settings.open_signup)
        access = sources.Access.of(secret_key.load(settings), settings.allow_private_sources)

        loops: list[Coroutine[Any, Any, None]] = [intake.run()]
        if "sources" in parts:
            loops.append(sources.run(db, intake, background, clock, access, source_notices.notify))
        if "scheduler" in parts:
            loops.append(Scheduler(services, JOBS).run())
        if settings.telegram_token:
            telegram = TelegramAccess(settings.telegram_token.get_secret_value(), settings.telegram_url)
            loops += [chat.run(services, telegram)] if "bot" in parts else []
            loops += [delivery.run(services, telegram)] if "sender" in parts else []
        else:
            log.warning("GLYCAST_TELEGRAM_TOKEN is not set: there is no chat, and nobody is alerted")
        tasks = [asyncio.create_task(loop) for loop in loops]
        stack.push_async_callback(_stop, tasks)

        app = web.Application(middlewares=[named_errors])
        if "intake" in parts:
            app.add_routes([*events.routes(db, intake, clock), *nightscout.routes(db, intake, clock)])
            app.add_routes(pages.routes(services, access))
        await _listen(app, settings, stack)
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()


async def _listen(app: web.Application, settings: Settings, stack: AsyncExitStack) -> None:
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=5)  # an access log would hold secrets from URLs
    await runner.setup()
    stack.push_async_callback(runner.cleanup)
    try:
        await web.TCPSite(runner, settings.host, settings.port).start()
    except OSError as error:
        place = f"{settings.host}:{settings.port}"
        raise InputError(f"GLYCAST_HOST, GLYCAST_PORT: cannot listen on {place}: {error.strerror}") from None
    log.info("listening on http://%s:%d", *runner.addresses[0][:2])


async def _stop(tasks: list[asyncio.Task[None]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks, timeout=10)
