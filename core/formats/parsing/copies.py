"""Removing copies from a whole file's events, without comparing every pair."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import attrgetter

from core.clock import MINUTE
from core.events import Event, without_copies
from core.formats.parsing.limits import MAX_EVENTS_A_MINUTE, TooLarge


def distinct(events: list[Event]) -> list[Event]:
    """The same result as `without_copies`, but faster: only events with a close neighbour are compared."""
    by_kind = defaultdict(list)
    for event in events:
        by_kind[event.kind].append(event)
    kept: list[Event] = []
    for kind in sorted(by_kind):
        ordered = sorted(by_kind[kind], key=attrgetter("time"))
        start = 0
        for end in range(1, len(ordered) + 1):
            if end < len(ordered) and ordered[end].time - ordered[end - 1].time < MINUTE:
                continue
            if end - start == 1:
                kept.append(ordered[start])
            else:
                close = set(ordered[start:end])
                check_crowding(event.time for event in close)
                kept += without_copies(close)
            start = end
    return sorted(kept, key=attrgetter("time"))  # stable, so by kind and value within a second, as `in_order`


def check_crowding(times: Iterable[int]) -> None:
    """Refuses too many events in one minute, because comparing them takes quadratic time."""
    if max(Counter(time // MINUTE for time in times).values(), default=0) > MAX_EVENTS_A_MINUTE:
        raise TooLarge(
            "more than {most} different values fall in one minute; check the time column", most=MAX_EVENTS_A_MINUTE
        )
