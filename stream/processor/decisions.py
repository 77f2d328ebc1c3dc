"""What the processor decides. These are stored as JSON and worded at delivery, so a new field needs a default."""

from enum import StrEnum

from msgspec import Struct

from core.analysis.mealtimes import MealName
from models.patterns import Finding
from stream.processor.meal_check_in import MealCheckIn
from stream.processor.topics import PROPERTIES, Detail, NightOutlook, PreMeal, Topic

_SHARED_MESSAGES: dict[type, str] = {PreMeal: "meal", MealCheckIn: "meal", NightOutlook: "bedtime"}


class Withheld(StrEnum):
    """Why an alert was not sent."""

    SNOOZED = "snoozed"
    SWITCHED_OFF = "switched_off"  # by the patient, or by default
    MODE = "mode"  # a mode that the patient set pauses it
    QUIET_HOURS = "quiet_hours"
    RETIRED = "retired"  # the pattern has stopped coming true
    ALREADY_THERE = "already_there"  # glucose is beyond that limit now
    COVERED = "covered"  # a more serious alert says it too
    UNANNOUNCED = "unannounced"  # it ends a gap that the patient was not told of
    IRREGULAR_MEAL = "irregular_meal"  # the patient seldom eats at that time


class Alert(Struct, frozen=True):
    time: int
    topic: Topic
    detail: Detail
    probability: float | None = None
    model: str | None = None  # the version of the model that raised it, if one did
    withheld: Withheld | None = None
    silent: bool | None = None  # None: as its topic is
    episode: str | None = None  # the key of its conversation, unique for the patient; None if it stands alone
    is_update: bool = False  # an earlier alert of that episode was sent


class CheckIn(Struct, frozen=True):
    """The prediction before a usual meal, whether or not it led to a message. One finding and flag per risk."""

    time: int
    meal: MealName
    meal_at: int
    model: str
    findings: tuple[Finding, ...]
    alerted: tuple[bool, ...]


class Outcome(Struct, frozen=True):
    """What followed a check-in, per risk. None if readings were too few, or glucose was beyond the limit already."""

    check_in_time: int
    happened: tuple[bool | None, ...]


def group_into_messages(alerts: list[Alert]) -> list[list[Alert]]:
    """The alerts that were not withheld, in messages: the risks of one check-in, or of one bedtime, share one."""
    grouped: dict[object, list[Alert]] = {}
    for number, alert in enumerate(alerts):
        if alert.withheld is None:
            shared = _SHARED_MESSAGES.get(type(alert.detail))
            grouped.setdefault((alert.time, shared) if shared else number, []).append(alert)
    return list(grouped.values())


def is_silent(together: list[Alert]) -> bool:
    """Whether the message that holds these alerts goes without a sound."""
    return all(PROPERTIES[alert.topic].silent if alert.silent is None else alert.silent for alert in together)
