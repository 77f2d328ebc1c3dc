"""A patient's state and the models' predictions at the moment of a question."""

import asyncio
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bot.chat.context import ChatContext
from core.analysis.risk import Risk
from core.clock import CLOCK_SKEW, MINUTE
from core.events import READINGS, Kind
from core.history import History
from core.series import FRESH_FOR
from core.store import events
from models.bundle import Models
from models.patterns import Finding
from stream.processor import track_record
from stream.processor.assessment import Assessment
from stream.processor.policy.context import ALERT_TREND_SECONDS
from stream.processor.processing import State
from stream.processor.topics import Reading


@dataclass(frozen=True)
class PatientSnapshot:
    state: State
    models: Models
    now: int

    @classmethod
    async def of(cls, chat: ChatContext) -> "PatientSnapshot":
        return cls(*await asyncio.to_thread(chat.services.engine.snapshot, chat.person.id, chat.now), chat.now)

    @property
    def history(self) -> History:
        return self.state.history

    def newest(self, *kinds: Kind) -> Reading | None:
        known = (self.history[kind].between(0, self.now + CLOCK_SKEW + 1) for kind in kinds)
        found = [Reading(int(series.time[-1]), float(series.value[-1])) for series in known if len(series)]
        return max(found, key=lambda reading: reading.time, default=None)

    @cached_property
    def sensor(self) -> Reading | None:
        """The sensor's reading, if it is fresh enough to look ahead from."""
        reading = self.newest(Kind.GLUCOSE)
        return reading if reading and self.now - reading.time <= FRESH_FOR else None

    @cached_property
    def moment(self) -> int:
        """As in the stream, the models look from the newest event: the reading, or what was logged since."""
        logged = (self.history[kind].between(0, self.now + 1).time[-1:] for kind in (Kind.CARBS, Kind.BOLUS))
        return max([self.sensor.time, *map(int, np.concatenate(list(logged)))]) if self.sensor else self.now

    @cached_property
    def assessment(self) -> Assessment:
        return Assessment(self.history, self.models, self.state.preferences, [self.moment] if self.sensor else [])

    def mg_dl_per_minute(self, reading: Reading) -> float | None:
        """Over the same span as in an alert, so that the two agree."""
        if reading != self.sensor:
            return None
        earlier = self.history.glucose.between(reading.time - FRESH_FOR, reading.time - ALERT_TREND_SECONDS + 1)
        if not len(earlier):
            return None
        return float((reading.mg_dl - earlier.value[-1]) * MINUTE / (reading.time - earlier.time[-1]))

    def retired(self, findings: tuple[Finding, ...]) -> set[Risk]:
        alert_state = self.state.alert_state
        return {
            each.risk
            for each in findings
            if track_record.is_retired(alert_state, each.risk, each.pattern, each.probability)
        }


async def last_reading_time(chat: ChatContext) -> int | None:
    """However long ago, which the rolling history may no longer hold."""
    times = [await chat.services.db.query(events.newest_time, chat.person.id, kind) for kind in READINGS]
    return max(filter(None, times), default=None)
