"""Many timers can fall due at once, since most patients share a bedtime. Readings and later timers must not wait."""

import time
from collections.abc import Iterator, Sequence

TIMERS_PER_TRANSACTION = 10
LOOK_AGAIN_AFTER_SECONDS = 2


def timer_batches(due: Sequence[int]) -> Iterator[Sequence[int]]:
    """Takes the patients whose timers are due, the longest waiting first, and gives those for each transaction.

    It starts with the newest and stops after a while, for the caller to look again. So the repeat of an urgent low
    overtakes the bedtime outlooks that fell due before it.
    """
    deadline = time.monotonic() + LOOK_AGAIN_AFTER_SECONDS
    for end in range(len(due), 0, -TIMERS_PER_TRANSACTION):
        yield due[max(end - TIMERS_PER_TRANSACTION, 0) : end]
        if time.monotonic() >= deadline:
            return
