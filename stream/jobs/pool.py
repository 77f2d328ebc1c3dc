"""Slow work (training, imports, reports) in other processes and at low priority, so that it never delays an alert."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast

from threadpoolctl import threadpool_limits

from core.errors import Cause, InputError
from core.store.database import Database
from models.bundle import Population

P = ParamSpec("P")
T = TypeVar("T")
Work = TypeVar("Work", bound=Callable[..., Any])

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


_CAUSES_IF_KILLED: dict[Callable[..., Any], Cause] = {}


def one_at_a_time(if_killed: Cause) -> Callable[[Work], Work]:
    """Marks work whose size a patient's input decides. All such work shares one worker's time, and leaves the rest.

    If its worker is killed, it raises an InputError with this cause.
    """

    def mark(work: Work) -> Work:
        _CAUSES_IF_KILLED[work] = if_killed
        return work

    return mark


class ProcessPool:
    """Each worker has an executor of its own, because an executor that loses one worker fails all its jobs."""

    def __init__(self, context: WorkerContext, prepare: Callable[[], None] | None = None) -> None:
        """`prepare` runs first in each new process."""
        self._setup = (prepare, context.db.url, context.population, context.evolve_rules)
        self._workers = [self._new_worker() for _ in range(WORKERS)]
        self._idle: asyncio.LifoQueue[int] = asyncio.LifoQueue()  # so that a process starts only when it is needed
        for index in range(WORKERS):
            self._idle.put_nowait(index)
        self._one_at_a_time = asyncio.Lock()

    async def run(self, work: Callable[Concatenate[WorkerContext, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        if_killed = _CAUSES_IF_KILLED.get(work)
        async with self._one_at_a_time if if_killed else nullcontext():
            index = await self._idle.get()
            try:
                return cast(T, await asyncio.wrap_future(self._submit(index, work, args, kwargs)))
            except BrokenProcessPool:  # the worker was killed, perhaps for its memory
                if if_killed:
                    raise InputError(if_killed) from None
                raise
            finally:
                self._idle.put_nowait(index)

    def close(self) -> None:
        """Stop at once. Work commits in transactions, and an unfinished job is still due after a restart."""
        for executor in self._workers:
            executor.shutdown(wait=False, cancel_futures=True)
        for worker in multiprocessing.active_children():
            worker.terminate()

    def _submit(self, index: int, *call: Any) -> Future[object]:
        try:
            return self._workers[index].submit(_call, *call)
        except BrokenProcessPool:
            self._workers[index] = self._new_worker()
            return self._workers[index].submit(_call, *call)

    def _new_worker(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker, self._setup)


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
