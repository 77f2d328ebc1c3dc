"""The alert policy's state for one patient. It is stored as JSON with the events, so a new field needs a default."""

from msgspec import Struct, field

from core.errors import InputError
from core.units import URGENT_LOW_MG_DL
from stream.processor.topics import PROPERTIES, Reading, Topic

URGENT_REARMS_AT_MG_DL = URGENT_LOW_MG_DL + 5
# Seconds. Readings closer together than most sensors' five minutes may come from two sources and show one moment.
SAME_MOMENT_WITHIN = 270


class OpenEpisode(Struct, omit_defaults=True):
    """A low or a high that has not ended. It lasts through brief returns within the limit."""

    start: int  # by the reading's own time
    opened_at: int  # by the service's clock, as alerts are
    crossed_at: int  # the last crossing of the limit, in either direction
    seen_at: int  # the time of its newest reading
    beyond: bool = True  # whether that reading is beyond the limit


class OpenBlock(Struct, frozen=True):
    """A check-in whose outcome is not known yet. Per risk: the pattern, or None if the limit was already passed."""

    time: int
    patterns: tuple[str | None, ...]
    alerted: tuple[bool, ...]


class AlertState(Struct, omit_defaults=True):
    decided_until: int = field(default=0, name="clock")
    newest_event_at: int = field(default=0, name="known")
    recent: list[Reading] = []  # the last readings of any kind, oldest first
    sensor: Reading | None = None  # the newest automatic reading
    sensor_arrived_at: int = field(default=0, name="sensor_heard_at")
    sensor_interval: int = 0
    flat_since: int = 0  # since when the sensor has given one and the same value
    silence_announced: bool = field(default=False, name="silence_told")
    low: OpenEpisode | None = None
    high: OpenEpisode | None = None
    acknowledged_at: int = 0
    sent_at: dict[Topic, int] = field(default_factory=dict, name="told")  # when each topic was last sent
    withheld_at: dict[Topic, int] = {}  # when an ongoing alert was last recorded as withheld
    snoozed_until: dict[Topic, int] = {}
    checked_meal_at: int = 0
    checked_bedtime_at: int = 0
    open_blocks: list[OpenBlock] = []
    records: dict[str, str] = {}  # see stream.processor.track_record

    @property
    def reading(self) -> Reading | None:
        return self.recent[-1] if self.recent else None

    def reads_under(self, mg_dl: float) -> bool:
        """Whether the current reading, or one from a second source just before it, is under `mg_dl`."""
        return any(each.mg_dl < mg_dl and self.recent[-1].time - each.time < SAME_MOMENT_WITHIN for each in self.recent)

    def last_sent(self, *topics: Topic) -> int:
        return max(self.sent_at.get(topic, 0) for topic in topics)

    def snooze(self, topic: Topic, now: int, seconds: int) -> int:
        """Snooze a topic, for no longer than it allows, and return until when. Zero seconds ends the snooze."""
        longest = PROPERTIES[topic].longest_snooze
        if not longest:
            raise InputError(f"{topic} cannot be snoozed")
        self.snoozed_until[topic] = now + min(seconds, longest)
        return self.snoozed_until[topic]

    def acknowledge(self, now: int) -> None:
        """Note that the patient has seen the urgent low. Ignored once it is over, or it would mute the next one."""
        if self.reads_under(URGENT_REARMS_AT_MG_DL):
            self.acknowledged_at = now
