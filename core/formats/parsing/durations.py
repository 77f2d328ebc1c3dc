"""Insulin or carbs that are taken over a span of time, as events."""

from core.clock import DAY, MINUTE
from core.errors import InputError
from core.events import Event, Kind, checked

LONGEST_STEP = 15 * MINUTE
SHORTEST_STEP = 5 * MINUTE
FEWEST_STEPS = 3  # `core.analysis.dosing` tells steps from meals and doses by three equal amounts in a row


def spread(time: int, kind: Kind, amount: float, seconds: float) -> list[Event]:
    """Equal steps from `time` on, which add up to `amount`. One event if the span is too short for steps."""
    whole = checked(time, kind, amount)
    if seconds > DAY:
        raise InputError("a duration of {value:g} minutes is more than a day", value=seconds / MINUTE)
    if seconds < FEWEST_STEPS * SHORTEST_STEP:
        return [whole]
    steps = max(FEWEST_STEPS, round(seconds / LONGEST_STEP))
    return [checked(time + round(step * seconds / steps), kind, round(amount / steps, 9)) for step in range(steps)]
