"""A job that the scheduler runs for each person, and weekly due times."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from apscheduler.triggers.cron import CronTrigger

from core.clock import END_OF_TIME, local
from core.preferences import Preferences
from core.store.people import Person
from stream.jobs.pool import WorkerContext

NEVER = END_OF_TIME


@dataclass(frozen=True)
class Job:
    """`work` may run twice for one due time after a crash, so what it sends needs an outbox key made from that time."""

    name: str  # stored
    next_due: Callable[[Person, int], int]  # the first due time after an instant, or NEVER
    work: Callable[[WorkerContext, int, int, int], object]  # given the person's id, the due time, and now


def weekly(weekday: int | None, hour: int, preferences: Preferences, after: int) -> int:
    """The next such hour on the person's own clock."""
    if weekday is None:
        return NEVER
    trigger = CronTrigger(day_of_week=weekday, hour=hour, timezone=preferences.zone)
    return int(trigger.get_next_fire_time(None, local(after, preferences.zone) + timedelta(seconds=1)).timestamp())
