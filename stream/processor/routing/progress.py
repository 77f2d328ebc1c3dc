"""How an incident stands, by the patient's readings: still urgent, worse, better or over."""

from typing import NamedTuple

from core.clock import CLOCK_SKEW, DAY, HOUR, MINUTE
from core.events import Kind
from core.series import FRESH_FOR
from core.units import SENSOR_CEILING_MG_DL, SENSOR_FLOOR_MG_DL
from stream.processor.decisions import Alert
from stream.processor.open_alerts import open_urgent_alert
from stream.processor.policy.context import Decisions, PolicyContext
from stream.processor.policy.lows import DEEPENS_BY_MG_DL, WARNING_STANDS_FOR
from stream.processor.policy.urgent_highs import KETONES_COUNT_FOR
from stream.processor.processing import State
from stream.processor.routing.notices import Emergency, Ending, IncidentKind
from stream.processor.routing.state import Incident
from stream.processor.topics import Ketones, Level, Reading, Topic

KIND_OF_TOPIC = {Topic.URGENT_LOW: IncidentKind.LOW, Topic.URGENT_HIGH: IncidentKind.HIGH}

HIGH_IMPROVES_BY_MG_DL = 30
TREATMENT_SHOWS_AFTER = 15 * MINUTE
LAPSES_AFTER = {
    IncidentKind.LOW: DAY,
    IncidentKind.HIGH: KETONES_COUNT_FOR,
    IncidentKind.EMERGENCY: 2 * HOUR,
    IncidentKind.UNCONFIRMED: 2 * HOUR,
}


class End(NamedTuple):
    ending: Ending
    reading: Reading | None = None
    ketones: Ketones | None = None


def standing_alert(incident: Incident, patient: State, now: int) -> Alert | None:
    """The incident's alert as it would be sent now, or None if it is not urgent at this moment."""
    alert = open_urgent_alert(patient, now)
    return alert if alert and KIND_OF_TOPIC[alert.topic] is incident.kind else None


def measured_at(alert: Alert) -> int:
    """The time of the reading or test behind an urgent alert."""
    match alert.detail:
        case Level(reading=reading):
            return reading.time
        case Ketones(time=time):
            return time
        case _:
            return alert.time


def is_worse(alert: Alert, before: Alert) -> bool:
    match alert.detail, before.detail:
        case Ketones(time=time), _:
            return time > measured_at(before) or not isinstance(before.detail, Ketones)
        case Level(reading=now), Level(reading=then) if alert.topic is Topic.URGENT_LOW:
            return now.mg_dl <= then.mg_dl - DEEPENS_BY_MG_DL or now.mg_dl <= SENSOR_FLOOR_MG_DL < then.mg_dl - 1
        case Level(reading=now), Level(reading=then):
            return then.mg_dl < SENSOR_CEILING_MG_DL <= now.mg_dl
        case _:
            return False


def is_high_improving(alert: Alert, before: Alert) -> bool:
    match alert.detail, before.detail:
        case Level(reading=now), Level(reading=then) if alert.topic is Topic.URGENT_HIGH:
            return alert.time - now.time <= FRESH_FOR and now.mg_dl <= then.mg_dl - HIGH_IMPROVES_BY_MG_DL
        case _:
            return False


def may_go_low_again(patient: State, now: int) -> bool:
    """Whether the patient was warned since their last low, or too much insulin is still acting."""
    alert_state = patient.alert_state
    last_low_at = alert_state.last_sent(Topic.LOW, Topic.URGENT_LOW)
    if alert_state.last_sent(Topic.LOW_SOON) > max(last_low_at, now - WARNING_STANDS_FOR):
        return True
    policy = PolicyContext(now, patient.preferences, alert_state, patient.history, None, Decisions())
    return policy.excess_dose() is not None


def newest_ketone_test(patient: State) -> Ketones | None:
    tests = patient.history[Kind.KETONES]
    return Ketones(int(tests.time[-1]), float(tests.value[-1])) if len(tests) else None


def lapses_at(incident: Incident, patient: State) -> int:
    """When the incident is given up, unless something newer shows how it stands."""
    if incident.emergency:
        return incident.emergency.written_at + LAPSES_AFTER[incident.kind]
    alert_state = patient.alert_state
    episode = alert_state.low if incident.kind is IncidentKind.LOW else alert_state.very_high
    seen_at = max(measured_at(incident.alert) if incident.alert else 0, episode.seen_at if episode else 0)
    return seen_at + LAPSES_AFTER[incident.kind] + 1


def end_of(incident: Incident, patient: State, now: int) -> End | None:
    """How the incident has ended, where no `recovered` alert says so. None while it goes on."""
    if now >= lapses_at(incident, patient):
        return End(Ending.UNKNOWN, patient.alert_state.reading)
    if incident.emergency and (typed := incident.emergency.typed):
        return _end_of_typed_low(typed.reading, patient, now)
    if incident.emergency:
        return _end_of_emergency(incident.emergency, patient)
    alert_state, alert = patient.alert_state, incident.alert
    if alert is None or (alert_state.low if incident.kind is IncidentKind.LOW else _is_still_high(patient, now)):
        return None
    if isinstance(alert.detail, Ketones):
        test = newest_ketone_test(patient)
        if test and test.time > alert.detail.time:
            return End(Ending.KETONES_FELL, alert_state.reading, test)
        return End(Ending.WITHDRAWN)
    reading = alert_state.reading
    if reading and reading.time > measured_at(alert):
        return End(Ending.RECOVERED, reading)
    return End(Ending.WITHDRAWN, reading)


def _is_still_high(patient: State, now: int) -> bool:
    alert_state = patient.alert_state
    has_ketones = alert_state.ketones is not None and now - alert_state.ketones.time <= KETONES_COUNT_FOR
    return has_ketones or alert_state.is_announced(Topic.URGENT_HIGH, alert_state.very_high)


def _end_of_typed_low(typed: Reading, patient: State, now: int) -> End | None:
    """A sensor that reads in range ends nothing: it is what the typed reading put in doubt."""
    alert = open_urgent_alert(patient, now)
    if alert and alert.topic is Topic.URGENT_LOW and measured_at(alert) >= typed.time - FRESH_FOR:
        return End(Ending.CONFIRMED, patient.alert_state.lowest)
    tests = patient.history[Kind.FINGERSTICK].between(typed.time, now + CLOCK_SKEW + 1)
    if not len(tests):
        return None
    test, preferences = Reading(int(tests.time[-1]), float(tests.value[-1])), patient.preferences
    is_low = preferences.unit.is_under(test.mg_dl, preferences.low_mg_dl)
    return End(Ending.CONFIRMED if is_low else Ending.RECOVERED, test)


def _end_of_emergency(emergency: Emergency, patient: State) -> End | None:
    """A reading can end only words about a low. Of a seizure, it shows nothing."""
    reading = patient.alert_state.lowest
    is_later = reading is not None and reading.time >= emergency.written_at + TREATMENT_SHOWS_AFTER
    return End(Ending.RECOVERED, reading) if emergency.of_low and is_later and not patient.alert_state.low else None
