"""Inputs and outputs of one policy step."""

from dataclasses import dataclass, field

from core.clock import HOUR, MINUTE
from core.events import Event, Kind
from core.history import History
from core.preferences import Preferences
from core.series import FRESH_FOR
from stream.processor import limits
from stream.processor.alert_state import AlertState
from stream.processor.arrival import Arrival
from stream.processor.assessment import Assessment
from stream.processor.decisions import Alert, CheckIn, Outcome, Withheld
from stream.processor.modes import FORECASTS_OF_HIGHS, Mode
from stream.processor.policy.conversations import place_in_conversation
from stream.processor.policy.gates import reason_to_withhold
from stream.processor.policy.sounds import is_silent_forecast
from stream.processor.topics import Detail, Reading, Topic

ALERT_TREND_SECONDS = 270  # just under the five minutes of most sensors
EXCESS_ACTS_FOR = 5 * HOUR
ACTS_ON_GLUCOSE = (Kind.LOW_TREATMENT, Kind.CARBS, Kind.BOLUS)


@dataclass
class Decisions:
    """Everything that one call of the processor decided, and when its next timer is due."""

    alerts: list[Alert] = field(default_factory=list)
    check_ins: list[CheckIn] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    assessments: list[Assessment] = field(default_factory=list)
    wake_at: int | None = None


@dataclass(slots=True)
class PolicyContext:
    """`history` may hold events of later steps, so rules read it only up to `alert_state.newest_event_at`."""

    now: int
    preferences: Preferences
    alert_state: AlertState
    history: History
    assessment: Assessment | None  # None if the models failed; the threshold alerts still run
    decisions: Decisions
    arrived: frozenset[Kind] = frozenset()  # the kinds of fresh reading that this step brought
    arrival: Arrival | None = None  # None at a timer
    overtakes_queue: bool = False  # see `process` for both
    essentials_only: bool = False

    @property
    def fresh_sensor(self) -> Reading | None:
        sensor = self.alert_state.sensor
        return sensor if sensor and self.now - sensor.time <= FRESH_FOR else None

    @property
    def modes(self) -> list[Mode]:
        return self.alert_state.modes(self.now)

    @property
    def low_limit(self) -> float:
        return limits.low_limit(self.preferences, self.modes, self.now)

    @property
    def high_limit(self) -> float:
        return limits.high_limit(self.preferences, self.modes, self.now)

    def logged_since(self, start: int) -> tuple[Event, ...]:
        """The carbs and the rapid insulin that are known by this step."""
        logged = History(self.history.zone, {kind: self.history[kind] for kind in ACTS_ON_GLUCOSE})
        return tuple(logged.between(start, self.alert_state.newest_event_at + 1).events())

    def excess_dose(self) -> Event | None:
        """The dose that was lately announced as too much insulin, unless it has been undone."""
        entry = self.alert_state.excess_insulin.announced
        if entry is None or self.now - entry.time > EXCESS_ACTS_FOR:
            return None
        for kind in (Kind.BOLUS, Kind.LONG_INSULIN):
            if entry.amount in self.history[kind].between(entry.time, entry.time + 1).value:
                return Event(entry.time, kind, entry.amount)
        return None

    def mg_dl_per_minute(self) -> float | None:
        if self.alert_state.second_sensor:  # the step from one sensor to the other is no trend
            return None
        recent = self.alert_state.recent
        for earlier in reversed(recent):
            if recent[-1].time - earlier.time >= ALERT_TREND_SECONDS:
                return (recent[-1].mg_dl - earlier.mg_dl) * MINUTE / (recent[-1].time - earlier.time)
        return None

    def propose(
        self,
        topic: Topic,
        detail: Detail,
        probability: float | None = None,
        withheld: Withheld | None = None,
        *,
        silent: bool | None = None,
    ) -> bool:
        """Send an alert, or record why not. Returns whether it was sent. `silent` overrides the topic's default."""
        if topic in FORECASTS_OF_HIGHS and self.excess_dose():
            withheld = withheld or Withheld.COVERED  # it would contradict the warning of too much insulin
        withheld = withheld or reason_to_withhold(topic, self.now, self.preferences, self.alert_state)
        model = self.assessment.models.version if self.assessment and probability is not None else None
        if is_silent_forecast(topic, detail, self.now, self.preferences, self.alert_state):
            silent = True
        alert = Alert(self.now, topic, detail, probability, model, withheld, silent)
        self.decisions.alerts.append(place_in_conversation(self.alert_state, alert))
        if withheld is None:
            self.alert_state.sent_at[topic] = self.now
            (self.alert_state.sent_silently.add if silent else self.alert_state.sent_silently.discard)(topic)
        return withheld is None

    def propose_ongoing(
        self, topic: Topic, detail: Detail, since: int, probability: float | None = None, *, silent: bool | None = None
    ) -> None:
        """Propose an alert about an ongoing state. While it is withheld, the reason is recorded only once."""
        recorded = self.alert_state.withheld_at.get(topic, 0) >= max(since, self.alert_state.last_sent(topic))
        if recorded and reason_to_withhold(topic, self.now, self.preferences, self.alert_state):
            return
        if not self.propose(topic, detail, probability, silent=silent):
            self.alert_state.withheld_at[topic] = self.now
