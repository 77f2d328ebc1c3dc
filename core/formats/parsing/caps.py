"""Caps on the memory and the processor time that reading one file may take.

They hold for the whole process, so they suit one that does a single job at a time: a worker or a command.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from core.formats.parsing.limits import MEGABYTE, TooLarge

T = TypeVar("T")

MAX_MEMORY_BYTES = 1500 * MEGABYTE  # beyond what the process holds already
MAX_CPU_SECONDS = 300  # not wall time, because a worker may wait long for a busy processor

_MEMORY_IN_USE = Path("/proc/self/statm")


class _OutOfTime(BaseException):
    """Not an Exception, so that no parser takes it for damage in the file."""


def run_capped(work: Callable[[], T]) -> T:
    """Raises TooLarge if the work passes a cap. Only a process's main thread is capped, and memory only on Linux."""
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        return work()
    try:
        with _memory_cap(), _time_cap():
            return work()
    except MemoryError:
        refusal = TooLarge(
            "reading the file takes more than {most:,} MB of memory; send a shorter period",
            most=MAX_MEMORY_BYTES // MEGABYTE,
        )
    except _OutOfTime:
        refusal = TooLarge(
            "reading the file takes more than {most:g} seconds; send a shorter period", most=MAX_CPU_SECONDS
        )
    raise refusal  # out here, so that it does not keep the failed frames and all their memory


@contextmanager
def _memory_cap() -> Iterator[None]:
    import resource  # Windows has none

    before = soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    if _MEMORY_IN_USE.exists():
        cap = int(_MEMORY_IN_USE.read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE") + MAX_MEMORY_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (cap if soft == resource.RLIM_INFINITY else min(cap, soft), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


@contextmanager
def _time_cap() -> Iterator[None]:
    def stop(*_: object) -> None:
        raise _OutOfTime

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, MAX_CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
