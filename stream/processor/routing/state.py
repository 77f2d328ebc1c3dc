"""The routing state of one patient. It is stored as JSON with the alert state, so a new field needs a default."""

from msgspec import Struct

from stream.processor.alert_state import AlertState
from stream.processor.decisions import Alert
from stream.processor.routing.notices import Emergency, IncidentKind
from stream.processor.topics import Topic


class Incident(Struct, kw_only=True, omit_defaults=True):
    """An urgent alert, from its first message to its end, shared by everyone who gets it."""

    kind: IncidentKind
    opened_at: int
    thread: str
    alert: Alert | None = None  # the newest, of a low or a high
    emergency: Emergency | None = None
    written_at: dict[int, int] = {}  # by writer: their last words of emergency that alerted the others
    told: dict[int, str] = {}  # who has heard of it, and in which thread
    unreached: list[int] = []
    sounded_at: int = 0
    has_eased: bool = False
    tested_at: int = 0  # the last ketone test that was passed on
    taken_by: list[int] = []
    treated_at: dict[int, int] = {}  # by person: the time of the entry with which they took it
    taken_at: int = 0
    taken_alert: Alert | None = None  # as it stood when it was taken
    returned_at: int = 0
    returned_for: int = 0  # the time of the reading or test with which it last came back


class Thread(Struct, kw_only=True, omit_defaults=True):
    """A low, a high or a gap of which someone has heard, and not yet of its end."""

    key: str
    episodes: list[str] = []  # the patient's policy and the reader's own evaluation each have a key for it
    last_at: int
    sensor_at: int = 0  # of a gap: the last reading before it
    has_sounded: bool = False
    no_data: Alert | None = None  # of a gap: what they were sent, to send again when a snooze or time off ends


class MemberState(Struct, omit_defaults=True):
    threads: dict[str, Thread] = {}  # by the first part of the episode's key: low, high or gap
    held: dict[Topic, Alert] = {}  # ongoing alerts that wait for their time, or for a snooze or time off to end
    sent_at: dict[Topic, int] = {}  # of alerts that were withheld from the patient
    evaluation: AlertState | None = None  # the readings against their own limits


class RoutingState(Struct, omit_defaults=True):
    incidents: dict[IncidentKind, Incident] = {}
    members: dict[int, MemberState] = {}
