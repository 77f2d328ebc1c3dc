"""The rules of the alert policy, in the order in which they run.

At each step, which is an arrival or a timer, every rule reads the context and may propose alerts.
A proposal passes the gates, and is then either sent or recorded with the reason why it was withheld.
"""

from collections.abc import Callable, Iterator

from stream.processor.policy import highs, lows, outlooks, pre_meal, signal
from stream.processor.policy.context import PolicyContext

RULES: tuple[Callable[[PolicyContext], None], ...] = (
    lows.check_low,
    outlooks.check_low_soon,
    signal.check_silence,
    signal.check_stuck,
    highs.check_high,
    pre_meal.settle_ended_blocks,
    pre_meal.check_in,
    outlooks.check_bedtime,
    outlooks.check_next_day,
)

TIMERS: tuple[Callable[[PolicyContext], Iterator[int]], ...] = (
    lows.timers,
    signal.timers,
    pre_meal.timers,
    outlooks.timers,
)


def step(context: PolicyContext) -> None:
    for rule in RULES:
        rule(context)


def next_timer(context: PolicyContext) -> int | None:
    """The first instant after this step at which a rule may act without any new event."""
    return min((due for timers in TIMERS for due in timers(context) if due > context.now), default=None)
