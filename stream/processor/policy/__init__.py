"""The alert policy: one pipeline for every topic.

At each step, which is an arrival or a timer, every watcher looks at the situation and may propose alerts.
A proposal passes the gates, and is then either sent or recorded with the reason why it was withheld.
"""

from collections.abc import Callable, Iterator

from stream.processor.policy import highs, lows, outlooks, pre_meal, signal
from stream.processor.policy.context import PolicyContext

WATCHERS: tuple[Callable[[PolicyContext], None], ...] = (
    lows.watch,
    outlooks.watch_low_soon,
    signal.watch_silence,
    signal.watch_stuck,
    highs.watch,
    pre_meal.watch_block_ends,
    pre_meal.watch,
    outlooks.watch_bedtime,
    outlooks.watch_next_day,
)

TIMERS: tuple[Callable[[PolicyContext], Iterator[int]], ...] = (
    lows.timers,
    signal.timers,
    pre_meal.timers,
    outlooks.timers,
)


def step(context: PolicyContext) -> None:
    for watch in WATCHERS:
        watch(context)


def next_timer(context: PolicyContext) -> int | None:
    """The first instant after this step at which a watcher may act without any new event."""
    return min((due for timers in TIMERS for due in timers(context) if due > context.now), default=None)
