"""Plays events to one patient through the real engine and store, minute by minute."""

from core.clock import END_OF_TIME, HOUR, MINUTE
from core.events import Kind
from core.store import events
from glycast.demo.simulation import MONDAY
from stream.engine import decision_log
from stream.engine.envelope import Entry, Envelope
from stream.engine.transaction import Engine
from tests.harness import add_person, shipped

START = MONDAY + 3 * HOUR


class Timeline:
    """Times are minutes from 03:00."""

    def __init__(self, db, **preferences):
        self.db, self.now = db, START
        self.patient = add_person(db, **preferences).id
        self.restart()

    def restart(self):
        self.engine = Engine(self.db, shipped())

    def at(self, minute):
        self.now = instant(minute)
        self.engine.apply([], self.now, self.engine.due(self.now))
        return self

    def send(self, *entries, retract=()):
        envelope = Envelope(patient=self.patient, received=self.now, source="test", events=entries, retract=retract)
        applied = self.engine.apply([envelope], self.now)
        assert not applied.failed
        return self

    def reading(self, mg_dl, stamped=None, kind=Kind.GLUCOSE, ref=None):
        return self.send(Entry(self.now if stamped is None else instant(stamped), kind, mg_dl, ref))

    def readings(self, *values, start=0, every=5):
        for step, mg_dl in enumerate(values):
            self.at(start + step * every).reading(mg_dl)
        return self

    def snooze(self, topic, minutes):
        return self.engine.amend(
            self.patient, self.now, lambda alert_state: alert_state.snooze(topic, self.now, minutes * MINUTE)
        )

    def acknowledge(self):
        self.engine.amend(self.patient, self.now, lambda alert_state: alert_state.acknowledge(self.now))

    def alerts(self):
        """Those that no model raised."""
        with self.db.read() as connection:
            return [
                alert for alert in decision_log.alerts(connection, self.patient, 0, END_OF_TIME) if alert.model is None
            ]

    def sent(self):
        return [((alert.time - START) / MINUTE, alert.topic) for alert in self.alerts() if not alert.withheld]

    def withheld(self):
        return [((a.time - START) / MINUTE, a.topic, a.withheld) for a in self.alerts() if a.withheld]

    def stored(self):
        with self.db.read() as connection:
            return sorted(events.between(connection, self.patient), key=lambda event: event.time)


def instant(minute):
    return START + round(minute * MINUTE)
