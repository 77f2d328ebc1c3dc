"""What the alert policy remembers of a patient. It commits with the events, as JSON: a new field needs a default."""

from msgspec import Struct

from core.clock import HOUR
from core.errors import InputError
from core.units import URGENT_LOW_MG_DL
from stream.processor.decisions import Reading, Topic

LONGEST_SNOOZE = 12 * HOUR
LONGEST_LOW_SNOOZE = HOUR
URGENT_REARMS_AT_MG_DL = URGENT_LOW_MG_DL + 5
SAME_ROUND = 270  # seconds: readings closer than most sensors' five minutes may be two sources' word on one moment


class OpenEpisode(Struct, omit_defaults=True):
    """A stay beyond a limit, which lasts through brief returns."""

    start: int  # by the reading's own time
    opened_at: int  # by the service's clock, as alerts are
    crossed_at: int  # the last crossing of the limit, in either direction
    seen_at: int
    beyond: bool = True


class OpenBlock(Struct, frozen=True):
    """A check-in whose outcome is not known yet. Per risk: the pattern, or None if the limit was already passed."""

    time: int
    patterns: tuple[str | None, ...]
    alerted: tuple[bool, ...]


class AlertState(Struct, omit_defaults=True):
    clock: int = 0  # decisions have been made up to here
    known: int = 0  # the time of the newest event seen
    recent: list[Reading] = []  # the last readings of any kind, oldest first
    sensor: Reading | None = None  # the newest automatic reading
    sensor_heard_at: int = 0  # when it arrived
    sensor_interval: int = 0
    flat_since: int = 0
    silence_told: bool = False
    low: OpenEpisode | None = None
    high: OpenEpisode | None = None
    acknowledged_at: int = 0
    told: dict[Topic, int] = {}  # when each topic was last sent
    withheld_at: dict[Topic, int] = {}  # when a lasting alert was last recorded as withheld
    snoozed_until: dict[Topic, int] = {}
    checked_meal_at: int = 0
    checked_bedtime_at: int = 0
    open_blocks: list[OpenBlock] = []
    records: dict[str, str] = {}  # see stream.processor.track_record

    @property
    def reading(self) -> Reading | None:
        return self.recent[-1] if self.recent else None

    def reads_under(self, mg_dl: float) -> bool:
        """Whether the current reading is under that, or one just before it, so that a second source hides nothing."""
        return any(each.mg_dl < mg_dl and self.recent[-1].time - each.time < SAME_ROUND for each in self.recent)

    def last_told(self, *topics: Topic) -> int:
        return max(self.told.get(topic, 0) for topic in topics)

    def snooze(self, topic: Topic, now: int, seconds: int) -> int:
        """Hold that one topic back, and say until when: a snooze always ends. Zero seconds ends it now."""
        if topic is Topic.URGENT_LOW:
            raise InputError("an urgent low cannot be snoozed")
        longest = LONGEST_LOW_SNOOZE if topic in (Topic.LOW, Topic.LOW_SOON) else LONGEST_SNOOZE
        self.snoozed_until[topic] = now + min(seconds, longest)
        return self.snoozed_until[topic]

    def acknowledge(self, now: int) -> None:
        """The patient has seen the urgent low. Said once it is over, this must not cover the next one."""
        if self.reads_under(URGENT_REARMS_AT_MG_DL):
            self.acknowledged_at = now
