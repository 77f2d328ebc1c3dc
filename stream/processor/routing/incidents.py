"""Shared incidents: who hears of one and when, taking it, its coming back, and its end."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import Any

from msgspec.structs import replace

from core.clock import HOUR, MINUTE
from core.events import Kind
from core.series import FRESH_FOR
from stream.processor.alert_state import URGENT_HIGH_RESTS_FOR
from stream.processor.decisions import Alert, Withheld, is_silent
from stream.processor.routing import progress
from stream.processor.routing.context import Delivery, RoutingContext
from stream.processor.routing.notices import Emergency, Ending, IncidentKind, News, Notice, TypedLow
from stream.processor.routing.progress import End
from stream.processor.routing.state import Incident
from stream.processor.routing.team import Member
from stream.processor.topics import CheckBack, Reading, Recovery, Topic

# How long a taken incident has to improve. For a low, that is a treatment's 15 minutes and the sensor's lag.
REVIEW_AFTER = {
    IncidentKind.LOW: 20 * MINUTE,
    IncidentKind.HIGH: URGENT_HIGH_RESTS_FOR,
    IncidentKind.EMERGENCY: 30 * MINUTE,
    IncidentKind.UNCONFIRMED: 30 * MINUTE,
}
PROMPT_ANSWER_WITHIN = 10 * MINUTE
SAME_EMERGENCY_WITHIN = 5 * MINUTE  # however many messages one person types
EMERGENCY_REPEAT_AFTER = 10 * MINUTE
EMERGENCY_REPEATS_FOR = HOUR
TYPED_LOW_WAITS = 5 * MINUTE  # for its writer to confirm, correct or decline it
SAME_TYPED_LOW_WITHIN = 30 * MINUTE

_KIND_ENDED_BY = {Topic.LOW: IncidentKind.LOW, Topic.URGENT_HIGH: IncidentKind.HIGH}


class Tap(Enum):
    """What came of a tap on "I am on it"."""

    COUNTED = auto()
    TOO_OLD = auto()  # the incident is open, and needs a new answer
    OVER = auto()


def note_urgent_alert(context: RoutingContext, alert: Alert) -> None:
    """The policy has sent the patient an urgent low or an urgent high."""
    kind, patient_id = progress.KIND_OF_TOPIC[alert.topic], context.team.patient_id
    if (incident := context.routing.incidents.get(kind)) is None:
        thread = alert.episode or f"{kind}:{alert.time}"
        incident = context.routing.incidents[kind] = Incident(kind=kind, opened_at=alert.time, thread=thread)
        incident.told = {} if context.team.has_stand_in else {patient_id: thread}
    before, incident.alert, incident.has_eased = incident.alert, alert, False
    if incident.taken_by:
        # The policy writes to a patient who has answered only when there is new cause.
        is_back = (patient_id in incident.taken_by and not is_silent([alert])) or _has_failed(incident, alert)
        if is_back:
            _return_to_all(context, incident, alert.time)
        else:
            _tell(context, incident, _members_told(context, incident), News.UPDATED, alert.time, silent=True)
    elif before and is_silent([alert]):
        _tell(context, incident, _members_told(context, incident), News.UPDATED, alert.time, silent=True)
    else:
        _sound(context, incident, News.REPEATED, alert.time)


def note_recovery(context: RoutingContext, alert: Alert, recovery: Recovery) -> None:
    kind = _KIND_ENDED_BY.get(recovery.after)
    if kind and (incident := context.routing.incidents.get(kind)):
        incident.told.pop(context.team.patient_id, None)  # the policy tells them
        may_recur = kind is IncidentKind.LOW and progress.may_go_low_again(context.patient, alert.time)
        ending = Ending.MAY_RECUR if may_recur or alert.withheld is Withheld.COVERED else Ending.RECOVERED
        _end(context, incident, End(ending, recovery.reading), alert.time)


def note_emergency(context: RoutingContext, emergency: Emergency) -> list[int]:
    """Returns who is being told, apart from the writer."""
    team, kind, now = context.team, IncidentKind.EMERGENCY, context.now
    if not team.members:
        return []
    incident = context.routing.incidents.setdefault(kind, Incident(kind=kind, opened_at=now, thread=f"{kind}:{now}"))
    before = incident.emergency
    is_graver = before is None or (before.of_low and not emergency.of_low)
    if is_graver or emergency.written_at - incident.written_at.get(emergency.writer_id, 0) >= SAME_EMERGENCY_WITHIN:
        incident.written_at[emergency.writer_id] = emergency.written_at
        incident.emergency = replace(emergency, of_low=emergency.of_low and (before is None or before.of_low))
        incident.taken_by, incident.returned_at = [], now if before else 0
        _sound(context, incident, News.RAISED, now)
        if emergency.writer_id != team.patient_id and not team.has_stand_in:
            _tell(context, incident, [team.patient_id], News.RAISED, now, silent=False)
    if emergency.writer_id not in incident.told:  # so that they can say when it is over
        _tell(context, incident, [emergency.writer_id], News.RAISED, now, silent=True)
    reachable = {member.id for member in team.members if member.is_reachable}
    reachable |= {team.patient_id} if team.patient_is_reachable else set()
    return [each for each in incident.told if each in reachable - {emergency.writer_id, *incident.unreached}]


def note_typed_low(context: RoutingContext, writer_id: int, typed: TypedLow) -> bool:
    """Open an incident of which nobody hears for a few minutes. Returns whether anyone is yet to hear of it."""
    kind, now = IncidentKind.UNCONFIRMED, context.now
    emergency = Emergency(writer_id, now, of_low=True, typed=typed)
    incident = context.routing.incidents.get(kind)
    if incident and now - incident.opened_at > SAME_TYPED_LOW_WITHIN:
        _end(context, incident, End(Ending.UNKNOWN), now)
        incident = None
    if incident:  # typing it again does not put off the others
        incident.emergency = emergency
        return False
    incident = Incident(kind=kind, opened_at=now, thread=f"{kind}:{now}", emergency=emergency)
    if progress.end_of(incident, context.patient, now) or not _concerned(context, incident):
        return False
    context.routing.incidents[kind] = incident
    return True


def withdraw_typed_low(context: RoutingContext, writer_id: int) -> None:
    incident = context.routing.incidents.get(IncidentKind.UNCONFIRMED)
    if incident and incident.emergency and incident.emergency.writer_id == writer_id:
        incident.told.pop(writer_id, None)
        _end(context, incident, End(Ending.WITHDRAWN), context.now)


def note_treatment(context: RoutingContext, person_id: int, treated_at: int) -> Incident | None:
    """Whoever logs a treatment takes each incident about a low. Returns the first that they have newly taken."""
    taken, team, now = [], context.team, context.now
    for incident in context.routing.incidents.values():
        is_low = incident.emergency.of_low if incident.emergency else incident.kind is IncidentKind.LOW
        is_known = bool(incident.told) and not incident.has_eased
        if not (is_low and is_known) or person_id in incident.taken_by or treated_at < incident.returned_at:
            continue
        if person_id == team.patient_id and incident.kind is IncidentKind.LOW:
            context.patient.alert_state.acknowledge(now)  # or their next repeat would bring it back
        take(context, incident, person_id, now)
        incident.treated_at[person_id] = treated_at
        taken.append(incident)
    return next(iter(taken), None)


def note_undone_treatments(context: RoutingContext, incident: Incident) -> None:
    """Someone who took it by an entry that has gone is no longer on it. If nobody is, it comes back."""
    logged = [context.patient.history[kind].time for kind in (Kind.LOW_TREATMENT, Kind.CARBS)]
    undone = [each for each, time in incident.treated_at.items() if not any(time in times for times in logged)]
    remaining = [each for each in incident.taken_by if each not in undone]
    incident.treated_at = {each: time for each, time in incident.treated_at.items() if each in remaining}
    standing = progress.standing_alert(incident, context.patient, context.now)
    if incident.taken_by and not remaining and (standing or incident.emergency):
        _return_to_all(context, incident, context.now)
        if standing:
            _alert_patient_again(context, incident, standing)
    incident.taken_by = remaining


def tap(context: RoutingContext, person_id: int, kind: IncidentKind, opened_at: int, sent_at: int) -> Tap:
    """Telegram does not date a tap, which may have waited out an outage. So it counts from soon after its message."""
    incident = context.routing.incidents.get(kind)
    if incident is None or incident.opened_at != opened_at:
        return Tap.OVER
    answered_at = min(context.now, sent_at + PROMPT_ANSWER_WITHIN)
    if sent_at < incident.returned_at or answered_at + REVIEW_AFTER[kind] <= context.now:
        return Tap.TOO_OLD
    take(context, incident, person_id, answered_at)
    return Tap.COUNTED


def take(context: RoutingContext, incident: Incident, person_id: int, answered_at: int) -> None:
    """A second person joins the first, and does not put off the review."""
    incident.treated_at.pop(person_id, None)
    if person_id in incident.taken_by:
        return
    if not incident.taken_by:
        incident.taken_at, incident.taken_alert = answered_at, incident.alert
    incident.taken_by.append(person_id)
    incident.unreached = [each for each in incident.unreached if each != person_id]
    others = [each for each in incident.told if each != person_id]
    _thread_of(context, incident, person_id)
    _tell(context, incident, others, News.TAKEN, context.now, silent=True, person_id=person_id)


def note_patients_answer(context: RoutingContext, topic: Topic, answered_at: int) -> Incident | None:
    """The patient has acknowledged an urgent alert. Returns its incident, if it is shared with anyone."""
    if incident := context.routing.incidents.get(progress.KIND_OF_TOPIC[topic]):
        take(context, incident, context.team.patient_id, answered_at)
    return incident


def emergency_opened_at(context: RoutingContext, opened_at: int) -> Incident | None:
    """The button that closes an emergency or a typed low does not name the kind."""
    found = (context.routing.incidents.get(kind) for kind in (IncidentKind.EMERGENCY, IncidentKind.UNCONFIRMED))
    return next((each for each in found if each and each.opened_at == opened_at), None)


def close_emergency(context: RoutingContext, person_id: int, opened_at: int, sent_at: int) -> Tap:
    incident = emergency_opened_at(context, opened_at)
    if incident is None or incident.emergency is None:
        return Tap.OVER
    if sent_at < incident.emergency.written_at:  # new words have come since
        return Tap.TOO_OLD
    incident.told.pop(person_id, None)
    _end(context, incident, End(Ending.CLOSED), context.now, person_id)
    return Tap.COUNTED


def note_unreached(context: RoutingContext, incident: Incident, person_id: int) -> None:
    """Tell the others, once. If that leaves nobody who has heard, those who were to wait are told now."""
    if person_id in incident.unreached or person_id in incident.taken_by or person_id not in incident.told:
        return
    incident.unreached.append(person_id)
    others = [each for each in incident.told if each not in incident.unreached]
    # Those who were reached have just been woken, and will be again. Only a patient out of reach is a new alarm.
    is_alarming = person_id == context.team.patient_id and not incident.taken_by
    _tell(context, incident, others, News.UNREACHED, context.now, silent=not is_alarming, person_id=person_id)
    advance(context, incident)


def advance(context: RoutingContext, incident: Incident) -> None:
    """Do what time, or a reading that raised no alert, calls for."""
    now, standing = context.now, progress.standing_alert(incident, context.patient, context.now)
    present = {context.team.patient_id, *(member.id for member in context.team.members)}
    incident.told = {each: thread for each, thread in incident.told.items() if each in present}
    if incident.kind is IncidentKind.HIGH:
        _note_ketone_test(context, incident, standing)
    if not (standing or incident.emergency):
        _note_easing(context, incident)
        return
    _note_newest_reading(context, incident, standing)
    if incident.has_eased:  # what they last read is no longer true
        incident.has_eased = False
        _tell(context, incident, _members_told(context, incident), News.UPDATED, now, silent=True)
    if not incident.taken_by:
        is_repeat_due = (due := _emergency_repeat_at(incident)) is not None and now >= due
        _sound(context, incident, News.REPEATED if is_repeat_due else None, now)
        _tell_writer_of_typed_low(context, incident)
    elif present.isdisjoint(incident.taken_by) or _is_due_back(incident, standing, now):
        _return_to_all(context, incident, now)
        if standing:
            _alert_patient_again(context, incident, standing)


def end_if_over(context: RoutingContext, incident: Incident) -> bool:
    if end := progress.end_of(incident, context.patient, context.now):
        _end(context, incident, end, context.now)
    return end is not None


def timers(context: RoutingContext, incident: Incident) -> Iterator[int]:
    yield progress.lapses_at(incident, context.patient)
    if incident.taken_by:
        yield review_at(incident)
        return
    yield from (member.choices.off_until for member in context.team.members)
    yield from (due for member, due in _due_times(context, incident) if member.id not in incident.told)
    if due := _emergency_repeat_at(incident):
        yield due


def review_at(incident: Incident) -> int:
    return incident.taken_at + REVIEW_AFTER[incident.kind]


def notice_of(incident: Incident, news: News, time: int, *, silent: bool, **facts: Any) -> Notice:
    return Notice(
        kind=incident.kind,
        opened_at=incident.opened_at,
        time=time,
        news=news,
        silent=silent,
        alert=incident.alert,
        emergency=incident.emergency,
        taken_by=tuple(incident.taken_by),
        unreached=tuple(incident.unreached),
        **facts,
    )


def _due_times(context: RoutingContext, incident: Incident) -> list[tuple[Member, int]]:
    """Who is to be woken, and from when. Time off and delays hold only while someone else can be told."""
    team, members = context.team, _concerned(context, incident)
    has_patient = team.patient_is_reachable and team.patient_id not in incident.unreached and not incident.emergency
    on_duty = [member for member in members if not team.is_off(member, context.now)]
    available = [member for member in on_duty if member.is_reachable and member.id not in incident.unreached]
    if not (has_patient or available):
        on_duty = members
    has_first = has_patient or any(not member.delay or member.id in incident.told for member in available)
    may_wait = has_first and not (incident.kind is IncidentKind.EMERGENCY or incident.returned_at)
    grace = TYPED_LOW_WAITS if incident.kind is IncidentKind.UNCONFIRMED and not incident.returned_at else 0
    waits = [(member, grace + (member.delay if may_wait else 0)) for member in on_duty]
    return [(member, incident.opened_at + wait if wait else 0) for member, wait in waits]


def _concerned(context: RoutingContext, incident: Incident) -> list[Member]:
    """All but the writer. Of a typed low that is not urgent, only those who would hear of it if it were confirmed."""
    emergency, preferences = incident.emergency, context.patient.preferences
    members = [member for member in context.team.members if not emergency or member.id != emergency.writer_id]
    if not (emergency and (typed := emergency.typed)) or typed.is_urgent:
        return members
    return [
        member
        for member in members
        if member.wants(Topic.LOW)
        and not context.team.is_off(member, context.now)
        and preferences.unit.is_under(typed.reading.mg_dl, member.choices.low_mg_dl or preferences.low_mg_dl)
    ]


def _tell_writer_of_typed_low(context: RoutingContext, incident: Incident) -> None:
    """That the others now know of it."""
    emergency = incident.emergency
    if emergency and emergency.typed and incident.told and emergency.writer_id not in incident.told:
        _tell(context, incident, [emergency.writer_id], News.RAISED, context.now, silent=True)


def _sound(context: RoutingContext, incident: Incident, news: News | None, time: int) -> None:
    """Wake those whose turn has come, and with `news` also those who have heard before."""
    for member, due in _due_times(context, incident):
        if member.id in incident.told:
            if news:
                _tell(context, incident, [member.id], news, time, silent=False)
        elif due <= context.now:
            _tell(context, incident, [member.id], news if news is News.RETURNED else News.RAISED, time, silent=False)
    if news:
        incident.sounded_at = time


def _tell(context: RoutingContext, incident: Incident, who: Iterable[int], news: News, time: int, **facts: Any) -> None:
    notice = notice_of(incident, news, time, **facts)
    context.deliveries += [Delivery(each, notice, _thread_of(context, incident, each)) for each in list(who)]


def _thread_of(context: RoutingContext, incident: Incident, person_id: int) -> str:
    """Someone who heard of the low before it was urgent stays in that conversation."""
    if person_id not in incident.told:
        has_own = person_id != context.team.patient_id and not incident.emergency
        thread = context.join_thread(person_id, incident.thread).key if has_own else incident.thread
        incident.told[person_id] = thread
    return incident.told[person_id]


def _members_told(context: RoutingContext, incident: Incident) -> list[int]:
    return [each for each in incident.told if each != context.team.patient_id]


def _has_failed(incident: Incident, alert: Alert) -> bool:
    """Whether a taken incident is worse, or has had its time. One reading brings it back only once."""
    if incident.taken_alert and progress.is_worse(alert, incident.taken_alert):
        return True
    return alert.time >= review_at(incident) and progress.measured_at(alert) != incident.returned_for


def _is_due_back(incident: Incident, standing: Alert | None, now: int) -> bool:
    if standing is None or incident.taken_alert is None:
        return now >= review_at(incident)
    if incident.kind is IncidentKind.HIGH and now < review_at(incident):
        return False  # the policy says when a high is worse: a sensor must stay at its ceiling for a while
    return _has_failed(incident, standing) and not progress.is_high_improving(standing, incident.taken_alert)


def _return_to_all(context: RoutingContext, incident: Incident, time: int) -> None:
    incident.taken_by, incident.returned_at = [], time
    incident.returned_for = progress.measured_at(incident.alert) if incident.alert else 0
    _sound(context, incident, News.RETURNED, time)


def _alert_patient_again(context: RoutingContext, incident: Incident, alert: Alert) -> None:
    """The patient's answer no longer counts either, so the policy takes up its repeats."""
    alert_state = context.patient.alert_state
    if incident.kind is IncidentKind.LOW:
        alert_state.acknowledged_at = 0
    else:
        alert_state.urgent_high_rests_until, alert_state.ketones_acknowledged = 0, False
    alert_state.sent_at[alert.topic] = alert.time
    context.raised.append(replace(alert, episode=incident.thread, is_update=True))
    if not context.team.has_stand_in:
        _tell(context, incident, [context.team.patient_id], News.RETURNED, alert.time, silent=False)


def _note_newest_reading(context: RoutingContext, incident: Incident, standing: Alert | None) -> None:
    """So that someone who is told later gets the reading of that moment."""
    reading = context.patient.alert_state.lowest
    if incident.emergency and reading and context.now - reading.time <= FRESH_FOR:
        incident.emergency = replace(incident.emergency, reading=reading)
    if standing and incident.alert:
        is_same = progress.measured_at(standing) == progress.measured_at(incident.alert)
        incident.alert = replace(incident.alert, time=context.now) if is_same else standing


def _note_ketone_test(context: RoutingContext, incident: Incident, standing: Alert | None) -> None:
    """An urgent high asks for this test, so one that raises no alert of its own is an answer."""
    test = progress.newest_ketone_test(context.patient)
    if not test or context.patient.alert_state.ketones or test.time < max(incident.opened_at, incident.tested_at + 1):
        return
    incident.tested_at, incident.alert = test.time, standing or incident.alert
    incident.taken_by = incident.taken_by or [context.team.patient_id]
    incident.taken_at, incident.taken_alert = min(test.time, context.now), incident.alert
    _tell(context, incident, _members_told(context, incident), News.TESTED, context.now, silent=True, ketones=test)


def _note_easing(context: RoutingContext, incident: Incident) -> None:
    """A low can linger above 54 for hours, and silence would leave its readers guessing."""
    reading = context.patient.alert_state.lowest
    is_later = reading and incident.alert and reading.time > progress.measured_at(incident.alert)
    if incident.kind is IncidentKind.LOW and is_later and not incident.has_eased:
        incident.has_eased = True
        told = [each for each in _members_told(context, incident) if not _is_checked_back(context, each, reading)]
        _tell(context, incident, told, News.EASED, context.now, silent=True, reading=reading)


def _is_checked_back(context: RoutingContext, member_id: int, reading: Reading | None) -> bool:
    """Whether this step already gives the member that reading, in the check after a treatment."""
    return any(
        isinstance(alert.detail, CheckBack) and alert.detail.reading == reading and alert.detail.shows_effect
        for delivery in context.deliveries
        if delivery.recipient_id == member_id and isinstance(delivery.content, list)
        for alert in delivery.content
    )


def _emergency_repeat_at(incident: Incident) -> int | None:
    emergency, sounded_at = incident.emergency, incident.sounded_at
    if emergency is None or (emergency.typed and not emergency.typed.is_urgent):
        return None
    if emergency.typed:
        sounded_at = max(sounded_at, incident.opened_at + TYPED_LOW_WAITS)
    due = sounded_at + EMERGENCY_REPEAT_AFTER
    return due if due < emergency.written_at + EMERGENCY_REPEATS_FOR else None


def _end(context: RoutingContext, incident: Incident, end: End, time: int, person_id: int | None = None) -> None:
    del context.routing.incidents[incident.kind]
    told = [each for each in incident.told if each == context.team.patient_id or context.team.member(each)]
    _tell(context, incident, told, News.ENDED, time, silent=True, person_id=person_id, **end._asdict())
    for each in told:
        if each in context.routing.members:
            context.routing.members[each].threads.pop(incident.kind, None)
