"""Assembles and runs the process that applies events from Kafka."""

from contextlib import closing

from aiohttp import web

from core.clock import Clock
from core.errors import InputError
from glycast.runtime import health, monitoring, population
from glycast.runtime.lifecycle import listen_and_run
from glycast.runtime.settings import Settings
from glycast.runtime.startup import clinic_extra, kafka_security, open_database, wall_clock
from stream.engine.transaction import Engine


async def run(settings: Settings, clock: Clock = wall_clock) -> None:
    """Run until cancelled, or until Faust fails."""
    if not settings.brokers:
        raise InputError("GLYCAST_KAFKA is not set. Without Kafka, `glycast serve` does a worker's job itself")
    with clinic_extra("GLYCAST_KAFKA: Kafka"):
        from stream.engine.kafka.worker import Worker
    with closing(open_database(settings)) as db:
        engine = Engine(
            db,
            population.load(settings.population),
            cached_patients=settings.cached_patients,
            cached_model_megabytes=settings.model_cache_mb,
        )
        worker, app = Worker(engine, settings.brokers, clock, kafka_security(settings)), web.Application()
        checks = {"broker": worker.is_ready}
        app.add_routes(health.routes(engine, clock, checks))
        reporting = monitoring.report_trouble(settings, health.Readiness(db, clock, checks, {}), "worker")
        await listen_and_run(app, settings, [worker.run(), reporting])
