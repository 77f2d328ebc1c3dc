"""The people who get a patient's alerts, and what each has chosen."""

from dataclasses import dataclass, field
from enum import Enum, auto

from msgspec import Struct

from stream.processor.topics import PROPERTIES, Topic

# The topics that a caregiver can switch, and whether each starts on.
CAREGIVER_TOPICS = {
    Topic.LOW: True,
    Topic.LOW_SOON: False,
    Topic.HIGH: False,
    Topic.NIGHT_LOW: False,
    Topic.EXCESS_INSULIN: True,
    Topic.MISSED_DOSE: False,
    Topic.NO_DATA: True,
}


class Access(Enum):
    FOLLOWER = auto()  # urgent alerts and lost readings
    CAREGIVER = auto()  # those, and the alerts that they choose
    STAND_IN = auto()  # a guardian of a patient without a chat: all that the patient would get


class Choices(Struct, frozen=True, omit_defaults=True):
    """What one person chose for their alerts about one patient. Stored as JSON, so a new field needs a default."""

    topics: dict[Topic, bool] = {}
    low_mg_dl: float | None = None  # None: the patient's
    high_mg_dl: float | None = None
    off_until: int = 0
    snoozed_until: dict[Topic, int] = {}

    @property
    def has_limits(self) -> bool:
        return self.low_mg_dl is not None or self.high_mg_dl is not None


@dataclass(frozen=True)
class Member:
    """Someone other than the patient who gets alerts."""

    id: int
    access: Access
    is_reachable: bool = True  # has a chat, and has not blocked the bot
    delay: int = 0  # seconds without an answer before they hear of an incident; the patient chooses it
    choices: Choices = field(default_factory=Choices)

    def wants(self, topic: Topic) -> bool:
        if self.access is Access.CAREGIVER and topic in CAREGIVER_TOPICS:
            return self.choices.topics.get(topic, CAREGIVER_TOPICS[topic])
        if self.access is Access.CAREGIVER and topic in (Topic.PAST_LOW, Topic.CHECK_BACK):
            return self.wants(Topic.LOW)
        return self.access is Access.STAND_IN or PROPERTIES[topic].to_followers

    @property
    def has_own_evaluation(self) -> bool:
        """Whether their lows and highs are decided apart from the patient's limits, snoozes and quiet hours."""
        if self.access is Access.STAND_IN:
            return self.choices.has_limits
        return self.wants(Topic.LOW) or self.wants(Topic.HIGH)


@dataclass(frozen=True)
class Team:
    patient_id: int
    patient_is_reachable: bool
    members: tuple[Member, ...] = ()

    @property
    def has_stand_in(self) -> bool:
        return any(member.access is Access.STAND_IN for member in self.members)

    def member(self, person_id: int) -> Member | None:
        return next((member for member in self.members if member.id == person_id), None)

    def is_off(self, member: Member, now: int) -> bool:
        return member.choices.off_until > now and self.may_be_off(member, now)

    def may_be_off(self, member: Member, now: int) -> bool:
        """A stand-in may not, while nobody else on duty would get the patient's lows."""
        on_duty = (each for each in self.members if each.is_reachable and each.choices.off_until <= now)
        return member.access is not Access.STAND_IN or any(
            each.id != member.id and each.wants(Topic.LOW) for each in on_duty
        )
