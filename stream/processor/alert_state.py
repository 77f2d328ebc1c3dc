"""The alert policy's state for one patient. It is stored as JSON with the events, so a new field needs a default."""

from enum import StrEnum

from msgspec import Struct, field

from core.clock import HOUR, MINUTE
from core.errors import InputError
from core.units import URGENT_LOW_MG_DL
from stream.processor.dose_state import DoseCheck
from stream.processor.modes import MODES, Mode
from stream.processor.topics import PROPERTIES, Ketones, Reading, Topic

URGENT_REARMS_AT_MG_DL = URGENT_LOW_MG_DL + 5
# Seconds. Readings closer together than most sensors' five minutes may come from two sources and show one moment.
SAME_MOMENT_WITHIN = 270
URGENT_LOW_RESTS_FOR = 30 * MINUTE  # once it is acknowledged
URGENT_HIGH_RESTS_FOR = 2 * HOUR


class OpenEpisode(Struct, omit_defaults=True):
    """A low or a high that has not ended. It lasts through brief returns within the limit."""

    start: int  # by the reading's own time
    opened_at: int  # by the service's clock, as alerts are
    crossed_at: int  # the last crossing of the limit, in either direction
    seen_at: int  # the time of its newest reading
    beyond: bool = True  # whether that reading is beyond the limit


class Subject(StrEnum):
    """What a conversation is about."""

    LOW = "low"
    HIGH = "high"
    GAP = "gap"


class Conversation(Struct, frozen=True, omit_defaults=True):
    """The alerts of one episode so far."""

    number: int
    latest_at: int = 0
    stands_until: int = 0  # even while no low or high is open
    is_announced: bool = False


class OpenBlock(Struct, frozen=True):
    """A check-in whose outcome is not known yet. Per risk: the pattern, or None if the limit was already passed."""

    time: int
    patterns: tuple[str | None, ...]
    alerted: tuple[bool, ...]


class ClockFault(Struct, kw_only=True):
    """The latest of a run of readings that are dated about equally far from their arrival."""

    reading: Reading
    offset: int  # its own time less the time at which it was received
    from_sensor: bool
    arrived_at: int
    first_time: int  # of the run's first reading
    first_received: int
    announced_at: int = 0
    low_announced_at: int = 0  # when an urgent low among these readings was last named


class AlertState(Struct, omit_defaults=True):
    """A new field that holds a time also needs a line in `stream.processor.rewinding`."""

    decided_until: int = field(default=0, name="clock")
    amended_at: int = 0  # the last snooze or acknowledgement
    newest_event_at: int = field(default=0, name="known")
    recent: list[Reading] = []  # the last readings of any kind, oldest first
    sensor: Reading | None = None  # the newest automatic reading
    sensor_arrived_at: int = field(default=0, name="sensor_heard_at")
    sensor_interval: int = 0
    flat_since: int = 0  # since when the sensor has given one and the same value
    silence_announced: bool = field(default=False, name="silence_told")
    silence_sounds_at: int = 0  # if the gap was announced without a sound, or has been snoozed since
    low: OpenEpisode | None = None
    high: OpenEpisode | None = None
    acknowledged_at: int = 0  # the urgent low
    acknowledged_mg_dl: float = 0  # the reading then
    treated_at: int = 0  # the treatment that waits for its check back
    checked_treatment_at: int = 0
    check_back_sounded_at: int = 0
    low_restored: bool = False  # the reading that ended it was taken back, and the patient has yet to hear that
    low_ended_at: int = 0  # when the end of a low was last announced
    very_high: OpenEpisode | None = None
    extreme_high: OpenEpisode | None = None
    ketones: Ketones | None = None  # the latest test, if it was raised
    ketones_acknowledged: bool = False
    urgent_high_rests_until: int = 0
    second_sensor: Reading | None = None  # its latest reading, while two sensors differ
    sensors_differ_since: int = 0
    clock_fault: ClockFault | None = None
    sent_at: dict[Topic, int] = field(default_factory=dict, name="told")  # when each topic was last sent
    sent_silently: set[Topic] = set()  # the topics that were last sent without their usual sound
    conversations: dict[Subject, Conversation] = {}
    last_conversation: int = 0  # its number
    withheld_at: dict[Topic, int] = {}  # when an ongoing alert was last recorded as withheld
    snoozed_until: dict[Topic, int] = {}
    mode_until: dict[Mode, int] = {}
    checked_meal_at: int = 0
    checked_bedtime_at: int = 0
    excess_insulin: DoseCheck = field(default_factory=DoseCheck)
    missed_dose: DoseCheck = field(default_factory=DoseCheck)
    open_blocks: list[OpenBlock] = []
    records: dict[str, str] = {}  # see stream.processor.track_record

    @property
    def reading(self) -> Reading | None:
        return self.recent[-1] if self.recent else None

    @property
    def lowest(self) -> Reading | None:
        """The current reading, or a second sensor's if that is lower."""
        reading, other = self.reading, self.second_sensor
        return other if reading and other and other.mg_dl < reading.mg_dl else reading

    @property
    def highest(self) -> Reading | None:
        reading, other = self.reading, self.second_sensor
        return other if reading and other and other.mg_dl > reading.mg_dl else reading

    def reads_under(self, mg_dl: float) -> bool:
        """Whether the current reading, or one from a second source just before it, is under `mg_dl`."""
        return any(each.mg_dl < mg_dl for each in self._current_readings())

    def _current_readings(self) -> list[Reading]:
        current = [each for each in self.recent if self.recent[-1].time - each.time < SAME_MOMENT_WITHIN]
        return [*current, self.second_sensor] if self.second_sensor else current

    def last_sent(self, *topics: Topic) -> int:
        latest = 0
        for topic in topics:  # the policy asks this many times a reading, and a plain loop is the quickest
            if (sent_at := self.sent_at.get(topic, 0)) > latest:
                latest = sent_at
        return latest

    def last_sounded(self, *topics: Topic) -> int:
        """As `last_sent`, leaving out a topic whose latest alert went without a sound."""
        return max((self.sent_at.get(topic, 0) for topic in topics if topic not in self.sent_silently), default=0)

    def is_announced(self, topic: Topic, episode: OpenEpisode | None) -> bool:
        return episode is not None and self.last_sent(topic) >= episode.opened_at

    def snooze(self, topic: Topic, now: int, seconds: int) -> int:
        """Snooze a topic, for no longer than it allows, and return until when. Zero seconds ends the snooze."""
        longest = PROPERTIES[topic].longest_snooze
        if not longest:
            raise InputError(f"{topic} cannot be snoozed")
        self.snoozed_until[topic] = now + min(seconds, longest)
        if topic is Topic.NO_DATA and seconds and self.silence_announced and Subject.GAP in self.conversations:
            self.silence_sounds_at = self.silence_sounds_at or self.snoozed_until[topic]
        return self.snoozed_until[topic]

    def modes(self, now: int) -> list[Mode]:
        return [mode for mode, until in self.mode_until.items() if now < until] if self.mode_until else []

    def set_mode(self, mode: Mode, now: int, seconds: int) -> int:
        """Set a mode, for no longer than it allows, and return until when. Zero seconds ends it."""
        self.mode_until[mode] = now + min(seconds, MODES[mode].longest)
        return self.mode_until[mode]

    def acknowledge(self, answered_at: int, topic: Topic = Topic.URGENT_LOW) -> bool:
        """Note that the patient has seen an urgent alert, and return whether that counts.

        An answer covers only what was sent before it. Nor does it count once a low is over, or it would mute the next.
        """
        if answered_at < self.last_sent(topic):
            return False
        if topic is Topic.URGENT_HIGH:
            if not (self.ketones or self.is_announced(topic, self.very_high)):
                return False
            self.ketones_acknowledged = self.ketones is not None
            self.urgent_high_rests_until = max(self.urgent_high_rests_until, answered_at + URGENT_HIGH_RESTS_FOR)
            return True
        if not self.reads_under(URGENT_REARMS_AT_MG_DL):
            return False
        self.acknowledged_at = max(self.acknowledged_at, answered_at)
        self.treated_at = self.treated_at or self.acknowledged_at  # its button says "I am treating it"
        self.acknowledged_mg_dl = min(each.mg_dl for each in self._current_readings())
        return True
