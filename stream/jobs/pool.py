"""Slow work (training, imports, reports) in other processes and at low priority, so that it never delays an alert."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Concatenate, ParamSpec, Protocol, TypeVar, cast

from threadpoolctl import threadpool_limits

from core.store.database import Database
from models.bundle import Population

P = ParamSpec("P")
T = TypeVar("T")

NICENESS = 15
WORKERS = 2  # so that a patient who asks for a report does not wait behind the scheduler


@dataclass(frozen=True)
class WorkerContext:
    """What a piece of background work is given."""

    db: Database
    population: Population
    evolve_rules: bool = False


class JobPool(Protocol):
    async def run(self, work: Callable[Concatenate[WorkerContext, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Run a module-level function. Its arguments, its result and its errors must pickle."""


class ProcessPool:
    def __init__(self, context: WorkerContext, prepare: Callable[[], None] | None = None) -> None:
        """`prepare` runs first in each new process."""
        self._setup = (prepare, context.db.url, context.population, context.evolve_rules)
        self._pool = self._new_pool()

    async def run(self, work: Callable[Concatenate[WorkerContext, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        pool = self._pool
        try:
            return cast(T, await asyncio.wrap_future(pool.submit(_call, work, args, kwargs)))
        except BrokenProcessPool:  # a worker was killed, perhaps for its memory; later work gets new ones
            if pool is self._pool:
                self._pool = self._new_pool()
            raise

    def close(self) -> None:
        """Stop at once. Work commits in transactions, and an unfinished job is still due after a restart."""
        self._pool.shutdown(wait=False, cancel_futures=True)
        for worker in multiprocessing.active_children():
            worker.terminate()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn"), _start_worker, self._setup)


_context: WorkerContext


def _start_worker(prepare: Callable[[], None] | None, url: str, population: Population, evolve_rules: bool) -> None:
    global _context
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if prepare:
        prepare()
    _context = WorkerContext(Database(url), population, evolve_rules)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(work: Callable[..., object], args: tuple[object, ...], kwargs: dict[str, object]) -> object:
    with threadpool_limits(1):
        return work(_context, *args, **kwargs)
