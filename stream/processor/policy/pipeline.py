"""The rules of the alert policy, in the order in which they run.

At each step, which is an arrival or a timer, every rule reads the context and may propose alerts.
A proposal passes the gates, and is then either sent or recorded with the reason why it was withheld.
"""

from collections.abc import Callable, Iterator

from stream.processor.policy import check_backs, clocks, doses, highs, lows, outlooks, pre_meal, signal, urgent_highs
from stream.processor.policy.context import PolicyContext

Rule = Callable[[PolicyContext], None]
Timers = Callable[[PolicyContext], Iterator[int]]

# These read only the readings, and still run after any other rule or a model has failed.
ESSENTIAL_RULES: tuple[Rule, ...] = (
    lows.check_low,
    lows.check_past_low,
    urgent_highs.check_ketones,
    urgent_highs.check_urgent_high,
    highs.check_high,
    clocks.check_clock,
    signal.check_silence,
    signal.check_stuck,
    signal.check_disagreement,
)
ESSENTIAL_TIMERS: tuple[Timers, ...] = (lows.timers, urgent_highs.timers, clocks.timers, signal.timers)

RULES: tuple[Rule, ...] = (
    outlooks.check_low_soon,  # first, since it takes the place of "the low is over"
    *ESSENTIAL_RULES,
    check_backs.note_treatment,
    check_backs.check_back,
    doses.check_doses,
    pre_meal.settle_ended_blocks,
    pre_meal.check_in,
    outlooks.check_bedtime,
    outlooks.check_next_day,
)
TIMERS: tuple[Timers, ...] = (*ESSENTIAL_TIMERS, check_backs.timers, doses.timers, pre_meal.timers, outlooks.timers)


def step(context: PolicyContext) -> None:
    for rule in ESSENTIAL_RULES if context.essentials_only else RULES:
        rule(context)


def next_timer(context: PolicyContext) -> int | None:
    """The first instant after this step at which a rule may act without any new event."""
    running = ESSENTIAL_TIMERS if context.essentials_only else TIMERS
    ahead = [due for timers in running for due in timers(context) if due > context.now]
    return min(ahead) if ahead else None
