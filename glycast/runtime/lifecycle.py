"""What every long-running process does: listen, keep its loops going, and stop cleanly."""

import asyncio
import logging
import signal
from collections.abc import Coroutine, Iterable
from typing import Any

from aiohttp import web

from core.errors import InputError
from glycast.runtime.garbage_collection import collect_rarely
from glycast.runtime.settings import Settings

log = logging.getLogger(__name__)

Loop = Coroutine[Any, Any, None]

REQUESTS_FINISH_SECONDS = 5
LOOPS_FINISH_SECONDS = 10


async def until_signalled(work: Loop) -> None:
    """Run until SIGTERM or Ctrl-C."""
    running = asyncio.create_task(work)
    for stop in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(stop, running.cancel)
    await asyncio.wait([running])
    if not running.cancelled():
        running.result()
    log.info("stopped")


async def listen_and_run(app: web.Application, settings: Settings, loops: Iterable[Loop]) -> None:
    """Until cancelled, or until a loop fails. Requests finish first, since they may need the loops."""
    tasks = [asyncio.create_task(loop) for loop in loops]
    # An access log would hold secrets from URLs.
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=REQUESTS_FINISH_SECONDS)
    try:
        await _listen(runner, settings)
        tasks.append(asyncio.create_task(collect_rarely()))
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        await runner.cleanup()
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks, timeout=LOOPS_FINISH_SECONDS)


async def _listen(runner: web.AppRunner, settings: Settings) -> None:
    await runner.setup()
    try:
        await web.TCPSite(runner, settings.host, settings.port).start()
    except OSError as error:
        place = f"{settings.host}:{settings.port}"
        raise InputError(f"GLYCAST_HOST, GLYCAST_PORT: cannot listen on {place}: {error.strerror}") from None
    log.info("listening on http://%s:%d", *runner.addresses[0][:2])
