"""Wiring: the parts of the service, and running some or all of them in one process."""

import logging
from collections.abc import Collection
from contextlib import ExitStack, closing
from functools import partial

from aiohttp import web

from bot import chat, clinic, delivery, report, source_notices
from bot import web as pages
from bot.services import Services, TelegramAccess
from glycast import health, logs, population, secret_key
from glycast.commands.serve import PARTS
from glycast.opening import clinic_extra, open_database, wall_clock
from glycast.running import Loop, listen_and_run
from glycast.scheduler import RETRAINING, Scheduler
from glycast.settings import Settings
from stream import sources
from stream.background import Bench, Processes
from stream.embedded import EmbeddedIntake
from stream.engine import Engine
from stream.http import events, nightscout
from stream.http.requests import named_errors
from stream.intake import Clock, Intake

log = logging.getLogger(__name__)

JOBS = (RETRAINING, report.WEEKLY_REPORT, clinic.WEEKLY_SUMMARY)


async def run(settings: Settings, parts: Collection[str] = PARTS, clock: Clock = wall_clock) -> None:
    """Run until cancelled, or until a part fails."""
    with ExitStack() as stack:
        db, shared = stack.enter_context(closing(open_database(settings))), population.load(settings.population)
        engine = Engine(db, shared, cached_model_megabytes=settings.model_cache_mb)
        background = Processes(Bench(db, shared, settings.evolve_rules), partial(logs.configure, settings.log_level))
        stack.callback(background.close)
        access = sources.Access.of(secret_key.load(settings), settings.allow_private_sources)
        intake, intake_loop, checks = _intake(settings, engine, clock)
        services = Services(db, engine, intake, background, clock, settings.address, settings.open_signup)

        loops = [intake_loop]
        if "sources" in parts:
            loops.append(sources.run(db, intake, background, clock, access, source_notices.notify))
        if "scheduler" in parts:
            loops.append(Scheduler(services, JOBS).run())
        if settings.telegram_token:
            telegram = TelegramAccess(settings.telegram_token.get_secret_value(), settings.telegram_url)
            loops += [chat.run(services, telegram)] if "bot" in parts else []
            loops += [delivery.run(services, telegram)] if "sender" in parts else []
        elif "bot" in parts or "sender" in parts:
            log.warning("GLYCAST_TELEGRAM_TOKEN is not set: there is no chat, and nobody is alerted")

        app = web.Application(middlewares=[named_errors])
        app.add_routes(health.routes(engine, clock, checks if "intake" in parts or "sources" in parts else {}))
        if "intake" in parts:
            app.add_routes([*events.routes(db, intake, clock), *nightscout.routes(db, intake, clock)])
            app.add_routes(pages.routes(services, access))
        await listen_and_run(app, settings, loops)


def _intake(settings: Settings, engine: Engine, clock: Clock) -> tuple[Intake, Loop, dict[str, health.Check]]:
    """With Kafka the workers apply the events and run the timers, so this process does neither."""
    if not settings.brokers:
        embedded = EmbeddedIntake(engine, clock)
        return embedded, embedded.run(), {}
    with clinic_extra("GLYCAST_KAFKA: Kafka"):
        from stream.kafka.producer import Producer
    producer = Producer(settings.brokers)
    return producer, producer.run(), {"broker": producer.is_ready}
