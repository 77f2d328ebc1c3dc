"""Events that cannot be settled row by row: those that last a while, and those that may repeat another."""

from collections import defaultdict

from msgspec import Struct

from core.events import Event, Kind
from core.formats.parsing.basal import Basal, BasalChange, basal_rates
from core.formats.parsing.durations import spread
from core.formats.parsing.spacing import has_time_near


class Details(Struct, frozen=True, gc=False):
    """What a row says beyond a time, a kind and a value."""

    seconds: int = 0  # for which it lasts
    basal: Basal | None = None  # what the value of a basal rate means
    at_once: float = 0  # the part of the amount that is not spread over `seconds`
    repeat_within: int = 0  # if set, it only repeats any other event of its kind within this many seconds


def expanded(detailed: list[tuple[Event, Details]], plain: list[Event]) -> list[Event]:
    """The events that the detailed ones stand for, given in the file's order."""
    kept = _without_repeats(detailed, plain)
    changes = [
        BasalChange(event.time, details.basal, event.value or 0, details.seconds)
        for event, details in kept
        if details.basal
    ]
    events = basal_rates(changes)
    amounts: defaultdict[tuple[int, Kind], float] = defaultdict(float)
    for event, details in dict.fromkeys(kept):
        if details.basal:
            continue
        if not details.seconds or not event.value:
            events.append(event)
            continue
        at_once = min(max(details.at_once, 0), event.value)
        amounts[event.time, event.kind] += at_once
        for part in spread(event.time, event.kind, event.value - at_once, details.seconds):
            amounts[part.time, part.kind] += part.value or 0  # added up, or equal parts would pass for copies
    return events + [Event(time, kind, round(amount, 6)) for (time, kind), amount in amounts.items() if amount]


def _without_repeats(detailed: list[tuple[Event, Details]], plain: list[Event]) -> list[tuple[Event, Details]]:
    if not any(details.repeat_within for _, details in detailed):
        return detailed
    originals = defaultdict(list)
    for event in (*plain, *(event for event, details in detailed if not details.repeat_within)):
        originals[event.kind].append(event.time)
    for times in originals.values():
        times.sort()
    return [
        (event, details)
        for event, details in detailed
        if not (details.repeat_within and has_time_near(originals[event.kind], event.time, details.repeat_within))
    ]
