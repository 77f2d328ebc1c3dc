"""Wiring: the parts of the service, and running some or all of them in one process."""

import logging
from collections.abc import Collection
from contextlib import ExitStack, closing
from functools import partial

from aiohttp import web

from bot import report
from bot import web as pages
from bot.delivery import source_notices
from bot.report import clinic
from bot.services import Services
from bot.telegram.account import TelegramAccess
from bot.telegram.channel import run_sender
from bot.telegram.polling import run_chat
from core.clock import Clock
from glycast.runtime import health, logs, population, secret_key
from glycast.runtime.lifecycle import Loop, listen_and_run
from glycast.runtime.parts import PARTS
from glycast.runtime.scheduler import RETRAINING, Scheduler
from glycast.runtime.settings import Settings
from glycast.runtime.startup import clinic_extra, open_database, wall_clock
from stream.engine.embedded import EmbeddedIntake
from stream.engine.submission import Intake
from stream.engine.transaction import Engine
from stream.intake import sources
from stream.intake.http import events, nightscout
from stream.intake.http.requests import named_errors
from stream.jobs.pool import ProcessPool, WorkerContext

log = logging.getLogger(__name__)

JOBS = (RETRAINING, report.WEEKLY_REPORT, clinic.WEEKLY_SUMMARY)


async def run(settings: Settings, parts: Collection[str] = PARTS, clock: Clock = wall_clock) -> None:
    """Run until cancelled, or until a part fails."""
    with ExitStack() as stack:
        db, shared = stack.enter_context(closing(open_database(settings))), population.load(settings.population)
        engine = Engine(db, shared, cached_model_megabytes=settings.model_cache_mb)
        pool = ProcessPool(
            WorkerContext(db, shared, settings.evolve_rules), partial(logs.configure, settings.log_level)
        )
        stack.callback(pool.close)
        libre = sources.LibreSettings(settings.librelinkup_version, settings.librelinkup_requests_per_minute)
        access = sources.Access.of(secret_key.load(settings), settings.allow_private_sources, libre)
        intake, intake_loop, checks = _intake(settings, engine, clock)
        services = Services(db, engine, intake, pool, clock, settings.address, settings.open_signup)

        loops = [intake_loop]
        if "sources" in parts:
            loops.append(sources.run(db, intake, pool, clock, access, source_notices.notify))
        if "scheduler" in parts:
            loops.append(Scheduler(services, JOBS).run())
        if settings.telegram_token:
            telegram = TelegramAccess(settings.telegram_token.get_secret_value(), settings.telegram_url)
            loops += [run_chat(services, telegram)] if "bot" in parts else []
            loops += [run_sender(services, telegram)] if "sender" in parts else []
        elif "bot" in parts or "sender" in parts:
            log.warning("GLYCAST_TELEGRAM_TOKEN is not set: there is no chat, and nobody is alerted")

        app = web.Application(middlewares=[named_errors])
        app.add_routes(health.routes(engine, clock, checks if "intake" in parts or "sources" in parts else {}))
        if "intake" in parts:
            app.add_routes([*events.routes(db, intake, clock), *nightscout.routes(engine, intake, clock)])
            app.add_routes(pages.routes(services, access))
        await listen_and_run(app, settings, loops)


def _intake(settings: Settings, engine: Engine, clock: Clock) -> tuple[Intake, Loop, dict[str, health.Check]]:
    """With Kafka the workers apply the events and run the timers, so this process does neither."""
    if not settings.brokers:
        embedded = EmbeddedIntake(engine, clock)
        return embedded, embedded.run(), {}
    with clinic_extra("GLYCAST_KAFKA: Kafka"):
        from stream.engine.kafka.producer import Producer
    producer = Producer(settings.brokers)
    return producer, producer.run(), {"broker": producer.is_ready}
