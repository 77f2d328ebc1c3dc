"""The alerts that are no incident, which each member gets by their own choices."""

from collections.abc import Iterator

from msgspec.structs import replace

from core.clock import DAY, MINUTE
from core.series import FRESH_FOR
from stream.processor.alert_state import AlertState
from stream.processor.decisions import Alert, Withheld, is_silent
from stream.processor.modes import Mode
from stream.processor.routing import progress
from stream.processor.routing.context import Delivery, RoutingContext, subject_of
from stream.processor.routing.notices import IncidentKind
from stream.processor.routing.state import Thread
from stream.processor.routing.team import Access, Member
from stream.processor.topics import Level, Misdated, Recovery, Silence, Topic

GAP = "gap"
WITHHELD_PASSED_ON_EVERY = 55 * MINUTE  # the policy paces only what it sends

# What the patient chose for themselves does not bind anyone else.
_PATIENTS_CHOICES = (Withheld.SNOOZED, Withheld.SWITCHED_OFF, Withheld.QUIET_HOURS)
_ONGOING_TOPICS = (Topic.LOW, Topic.HIGH, Topic.NO_DATA, Topic.WRONG_CLOCK)
_GAP_TOPICS = (Topic.NO_DATA, Topic.WRONG_CLOCK)
_SUBJECT_ENDED_BY = {Topic.LOW: "low", Topic.HIGH: "high", Topic.URGENT_HIGH: "high"}


def offer(context: RoutingContext, member: Member, together: list[Alert]) -> None:
    """Send the member those of one message's alerts that they want, or hold them while they are away."""
    state, wanted = context.state_of(member.id), []
    for alert in together:
        if not member.wants(alert.topic) or not _passes_withholding(context, member, alert):
            continue
        if alert.topic is Topic.CHECK_BACK and not _needs_check_back(context, member):
            continue
        if not _is_paused(context, member, alert.topic):
            wanted.append(alert)
        elif alert.topic in _ONGOING_TOPICS:
            state.held[alert.topic] = alert
    if wanted:
        _send(context, member, wanted)


def offer_recovery(context: RoutingContext, member: Member, alert: Alert, recovery: Recovery) -> None:
    """To someone who heard of the low or high, even if they have since gone off duty. `advance` ends gaps."""
    threads, subject = context.state_of(member.id).threads, _SUBJECT_ENDED_BY.get(recovery.after)
    if subject not in threads or any(
        kind == subject and member.id in incident.told for kind, incident in context.routing.incidents.items()
    ):
        return
    if alert.withheld is None:
        if recovery.after is Topic.LOW and progress.may_go_low_again(context.patient, alert.time):
            alert = replace(alert, withheld=Withheld.COVERED)  # worded as "over for now"
        thread = threads.pop(subject).key
        context.deliveries.append(Delivery(member.id, [alert], thread))


def advance(context: RoutingContext, member: Member) -> None:
    """Say that readings are back, and send what was held for the member if it is still true."""
    state, sensor = context.state_of(member.id), context.patient.alert_state.sensor
    if (gap := state.threads.get(GAP)) and sensor and sensor.time != gap.sensor_at:
        back = Alert(context.now, Topic.RECOVERED, Recovery(Topic.NO_DATA, sensor), episode=gap.key, is_update=True)
        context.deliveries.append(Delivery(member.id, [back], state.threads.pop(GAP).key))
    elif gap and gap.no_data and _is_paused(context, member, Topic.NO_DATA):
        state.held.setdefault(Topic.NO_DATA, gap.no_data)  # a gap has no repeats of its own
        gap.has_sounded = False
    for topic, held in list(state.held.items()):
        current = _as_it_stands(held, context.patient.alert_state, state.evaluation, context.now)
        if current is None or not member.wants(topic):
            del state.held[topic]
        elif held.time <= context.now and not _is_paused(context, member, topic):
            _send(context, member, [current])
    state.threads = {
        subject: each for subject, each in state.threads.items() if subject == GAP or context.now - each.last_at < DAY
    }
    state.sent_at = {topic: at for topic, at in state.sent_at.items() if context.now - at < WITHHELD_PASSED_ON_EVERY}


def timers(context: RoutingContext, member: Member) -> Iterator[int]:
    for topic, held in context.state_of(member.id).held.items():
        yield held.time
        yield member.choices.snoozed_until.get(topic, 0)
        yield from (each.choices.off_until for each in context.team.members)


def _passes_withholding(context: RoutingContext, member: Member, alert: Alert) -> bool:
    if alert.withheld is None:
        return True
    if member.access is Access.STAND_IN:  # the patient's settings are theirs
        return False
    if alert.topic is Topic.NO_DATA:
        return True
    sent_at = context.state_of(member.id).sent_at.get(alert.topic, 0)
    return alert.withheld in _PATIENTS_CHOICES and alert.time - sent_at >= WITHHELD_PASSED_ON_EVERY


def _needs_check_back(context: RoutingContext, member: Member) -> bool:
    """A caregiver does for a low that they heard of. In an incident, only those who took it do."""
    if member.access is Access.STAND_IN:
        return True
    if incident := context.routing.incidents.get(IncidentKind.LOW):
        return member.id in incident.taken_by
    return "low" in context.state_of(member.id).threads


def _is_paused(context: RoutingContext, member: Member, topic: Topic) -> bool:
    return context.team.is_off(member, context.now) or context.now < member.choices.snoozed_until.get(topic, 0)


def _send(context: RoutingContext, member: Member, together: list[Alert]) -> None:
    state, first, key = context.state_of(member.id), together[0], None
    state.held.pop(first.topic, None)
    if first.topic in _GAP_TOPICS:
        thread = _gap_thread(context, member, first)
        if first.topic is Topic.NO_DATA and thread.has_sounded:
            return  # they were told while the patient had it snoozed
        if first.withheld and (sounds_at := _sounds_at(context, first)) > context.now:
            together = [replace(first, silent=True)]
            # While it is withheld from the patient, the policy will not bring it up again.
            state.held[first.topic] = replace(first, time=sounds_at, withheld=None, silent=False)
        if first.topic is Topic.NO_DATA:
            thread.no_data = replace(first, withheld=None)
        thread.has_sounded, key = thread.has_sounded or not is_silent(together), thread.key
    elif first.episode:
        if first.is_update and first.topic in _ONGOING_TOPICS and subject_of(first.episode) not in state.threads:
            together = [replace(first, silent=False)]  # an update to the patient, and news to this reader
        key = context.join_thread(member.id, first.episode).key
    if first.topic not in _ONGOING_TOPICS and member.access is Access.CAREGIVER:
        state.sent_at |= {alert.topic: alert.time for alert in together}
    context.deliveries.append(Delivery(member.id, together, key))


def _sounds_at(context: RoutingContext, no_data: Alert) -> int:
    """A change of sensor, or a short gap in a calm night, wakes nobody until it has lasted too long."""
    short_gap_until = no_data.detail.sounds_at if isinstance(no_data.detail, Silence) else 0
    return max(short_gap_until, context.patient.alert_state.mode_until.get(Mode.CHANGING_SENSOR, 0))


def _gap_thread(context: RoutingContext, member: Member, alert: Alert) -> Thread:
    """A gap is known by the reading before it, since one batch can end a gap and begin the next."""
    threads, sensor = context.state_of(member.id).threads, context.patient.alert_state.sensor
    sensor_at = alert.detail.since if isinstance(alert.detail, Silence) else sensor.time if sensor else 0
    if GAP not in threads or threads[GAP].sensor_at != sensor_at:
        threads[GAP] = Thread(key=alert.episode or f"{GAP}:{alert.time}", last_at=alert.time, sensor_at=sensor_at)
    return threads[GAP]


def _as_it_stands(held: Alert, patients: AlertState, own: AlertState | None, now: int) -> Alert | None:
    """The held alert with the current reading, or None if it is no longer true."""
    match held.detail:
        case Silence(since=since, sounds_at=sounds_at):
            is_true = patients.sensor is not None and patients.sensor.time == since
            held = replace(held, silent=now < sounds_at)
        case Misdated():
            is_true = patients.clock_fault is not None
        case _:
            source = own or patients
            episode, reading = (source.low, source.lowest) if held.topic is Topic.LOW else (source.high, source.highest)
            if not (episode and episode.beyond and reading and now - reading.time <= FRESH_FOR):
                return None
            return replace(held, time=now, detail=Level(reading, episode.start), silent=False)
    return replace(held, time=now) if is_true else None
