"""Notices that no engine has run for a while, and has alerts resume from the present instead of catching up."""

import logging
import threading
import time

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection, select

from core.clock import MINUTE
from core.store import states, uptime
from core.store.database import Database
from core.store.uptime import Uptime
from stream.engine.decision_log import alert_state_of
from stream.engine.envelope import Envelope

log = logging.getLogger(__name__)

SHORTEST_OUTAGE = 10 * MINUTE
NOTE_EVERY_SECONDS = 30
ROWS_AT_ONCE = 1000


class Outages:
    def __init__(self, db: Database) -> None:
        self._db, self._lock = db, threading.Lock()
        self._noted_at: float | None = None  # monotonic, so that a step of the clock is not taken for an outage
        self._uptime = Uptime(0)

    def note_running(self, now: int) -> None:
        """Call this before applying anything. Most calls do nothing."""
        with self._lock:
            idle = SHORTEST_OUTAGE if self._noted_at is None else time.monotonic() - self._noted_at
            if idle < NOTE_EVERY_SECONDS:
                return
            with self._db.write() as connection:
                known = uptime.lock(connection, now)
                if min(idle, now - known.seen_at) >= SHORTEST_OUTAGE:
                    log.warning("no engine ran for %d minutes; patients will be told", (now - known.seen_at) // MINUTE)
                    known = Uptime(now, known.seen_at if known.reported else known.down_from, now, reported=False)
                    _resume_patients(connection, now)
                known.seen_at = now
                uptime.save(connection, known)
            self._uptime, self._noted_at = known, time.monotonic()

    def as_received(self, envelope: Envelope) -> Envelope:
        """What waited in Kafka through an outage arrives at its end, so only its fresh readings raise alerts."""
        if self._uptime.down_from - SHORTEST_OUTAGE <= envelope.received < self._uptime.down_until:
            return replace(envelope, received=self._uptime.down_until)
        return envelope


def _resume_patients(connection: Connection, now: int) -> None:
    """Timers that ran out meanwhile fire at most once, and a sensor's silence is counted from now."""
    everyone = connection.scalars(select(states.table.c.patient_id).where(states.table.c.memory != "{}")).all()
    for start in range(0, len(everyone), ROWS_AT_ONCE):
        rows, _ = states.lock_if_free(connection, everyone[start : start + ROWS_AT_ONCE])
        for row in rows:
            alert_state = alert_state_of(row)
            alert_state.decided_until = max(alert_state.decided_until, now)
            if alert_state.sensor and not alert_state.silence_announced:
                alert_state.sensor_arrived_at = now
            row.memory = msgspec.json.encode(alert_state).decode()
        states.save(connection, rows)
