"""What the processor decides. These are stored as JSON and worded at delivery, so a new field needs a default."""

from enum import StrEnum

from msgspec import Struct

from core.analysis.mealtimes import MealName
from models import day, low_soon, night
from models.patterns import Finding


class Topic(StrEnum):
    BLOCK_LOW = "block_low"
    BLOCK_HIGH = "block_high"
    BLOCK_SEVERE_HIGH = "block_severe_high"
    LOW_SOON = "low_soon"
    LOW = "low"
    URGENT_LOW = "urgent_low"
    HIGH = "high"
    NIGHT_LOW = "night_low"
    NIGHT_HIGH = "night_high"
    DAY_LOW = "day_low"
    NO_DATA = "no_data"
    SENSOR_STUCK = "sensor_stuck"
    RECOVERED = "recovered"


class Withheld(StrEnum):
    SNOOZED = "snoozed"
    QUIET_HOURS = "quiet_hours"
    RETIRED = "retired"  # the pattern has stopped coming true
    ALREADY_THERE = "already_there"  # glucose is beyond that limit now
    COVERED = "covered"  # a graver alert says it too
    IRREGULAR_MEAL = "irregular_meal"  # the patient seldom eats at that time


class Reading(Struct, frozen=True, array_like=True):
    time: int
    mg_dl: float


class Record(Struct, frozen=True):
    """Of the last `times` times, what was foreseen followed `came_true` times."""

    came_true: int = 0
    times: int = 0


class Level(Struct, frozen=True, tag="level"):
    """For low, urgent_low, high and sensor_stuck."""

    reading: Reading
    since: int
    mg_dl_per_minute: float | None = None


class Silence(Struct, frozen=True, tag="silence"):
    since: int


class Recovery(Struct, frozen=True, tag="recovery"):
    after: Topic
    reading: Reading


class PreMeal(Struct, frozen=True, tag="pre_meal"):
    meal: MealName
    meal_at: int
    learned: bool  # from this patient, as opposed to a common mealtime
    until: int
    finding: Finding
    pattern_record: Record
    topic_record: Record  # of the alerts sent on this topic, whatever their pattern


class Falling(Struct, frozen=True, tag="falling"):
    reading: Reading
    reason: low_soon.Reason


class Tonight(Struct, frozen=True, tag="tonight"):
    outlook: night.Outlook


class NextDay(Struct, frozen=True, tag="next_day"):
    outlook: day.Outlook


Detail = Level | Silence | Recovery | PreMeal | Falling | Tonight | NextDay


class Alert(Struct, frozen=True):
    time: int
    topic: Topic
    detail: Detail
    probability: float | None = None
    model: str | None = None  # its version, where a model spoke
    withheld: Withheld | None = None


class CheckIn(Struct, frozen=True):
    """The look ahead before a usual meal, whether or not it led to a message. One finding and flag per risk."""

    time: int
    meal: MealName
    meal_at: int
    model: str
    findings: tuple[Finding, ...]
    alerted: tuple[bool, ...]


class Outcome(Struct, frozen=True):
    """What followed a check-in, per risk. None where it cannot be told, or glucose was beyond the limit already."""

    check_in_time: int
    happened: tuple[bool | None, ...]


def messages(alerts: list[Alert]) -> list[list[Alert]]:
    """The alerts that were not withheld, in messages: the risks of one check-in, or of one bedtime, share one."""
    grouped: dict[object, list[Alert]] = {}
    for number, alert in enumerate(alerts):
        if alert.withheld is None:
            shared = isinstance(alert.detail, PreMeal | Tonight)
            grouped.setdefault((alert.time, type(alert.detail)) if shared else number, []).append(alert)
    return list(grouped.values())
