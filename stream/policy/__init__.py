"""The alert policy: one pipeline for every topic.

At each step, which is an arrival or a timer, every watcher looks at the situation and may propose alerts.
A proposal passes the gates, and is then either sent or recorded with the reason why it was withheld.
"""

from collections.abc import Callable, Iterator

from stream.policy import highs, lows, outlooks, pre_meal, signal
from stream.policy.situation import Situation

WATCHERS: tuple[Callable[[Situation], None], ...] = (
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

TIMERS: tuple[Callable[[Situation], Iterator[int]], ...] = (
    lows.timers,
    signal.timers,
    pre_meal.timers,
    outlooks.timers,
)


def step(situation: Situation) -> None:
    for watch in WATCHERS:
        watch(situation)


def next_timer(situation: Situation) -> int | None:
    """The first instant after this step at which a watcher may act without any new event."""
    return min((due for timers in TIMERS for due in timers(situation) if due > situation.now), default=None)
