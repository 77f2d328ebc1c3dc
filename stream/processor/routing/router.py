"""One routing step: the policy's alerts go in, and the messages for each person come out."""

from itertools import chain

from msgspec.structs import replace

from core.clock import CLOCK_SKEW
from stream.processor.decisions import Alert, group_into_messages
from stream.processor.modes import MODES, Mode
from stream.processor.routing import evaluation, incidents, personal, progress
from stream.processor.routing.context import Delivery, RoutingContext
from stream.processor.routing.evaluation import Batch
from stream.processor.routing.state import MemberState, RoutingState
from stream.processor.routing.team import Member, Team
from stream.processor.topics import Recovery

LONGEST_HOLD = MODES[Mode.CHANGING_SENSOR].longest


def route(context: RoutingContext, alerts: list[Alert], batch: Batch) -> int | None:
    """Add the deliveries to the context, and return when the next step is due without any new event."""
    team, routing = context.team, context.routing
    if not team.members:
        context.routing, context.deliveries = RoutingState(), route_plainly(team, alerts)
        return None
    steps: list[tuple[list[Alert], Member | None]] = [
        (together, None) for together in (*group_into_messages(alerts), *([each] for each in alerts if each.withheld))
    ]
    steps += [([alert], member) for member in team.members for alert in evaluation.own_alerts(context, member, batch)]
    for together, evaluated_for in sorted(steps, key=lambda step: step[0][0].time):
        if evaluated_for:
            _offer(context, evaluated_for, together)
        else:
            _route_patients(context, together)
    for incident in list(routing.incidents.values()):
        if incidents.end_if_over(context, incident):
            continue
        if batch.has_retractions:
            incidents.note_undone_treatments(context, incident)
        incidents.advance(context, incident)
    for member in team.members:
        personal.advance(context, member)
    timers = list(
        chain(
            *(incidents.timers(context, incident) for incident in routing.incidents.values()),
            *(personal.timers(context, member) for member in team.members),
        )
    )
    routing.members = {who: each for who, each in routing.members.items() if team.member(who) and each != MemberState()}
    return min((due for due in timers if due > context.now), default=None)


def route_plainly(team: Team, alerts: list[Alert]) -> list[Delivery]:
    """Each alert at once to all who want its topic. It needs no state, so it is the way on after `route` has failed."""
    return [
        Delivery(recipient_id, together, together[0].episode)
        for together in group_into_messages(alerts)
        for recipient_id in (
            *([] if team.has_stand_in else [team.patient_id]),
            *(member.id for member in team.members if member.wants(together[0].topic)),
        )
    ]


def rewind(routing: RoutingState, now: int) -> None:
    """After the server's clock went back, an incident dated ahead counts as unanswered, and nobody waits."""
    for incident in routing.incidents.values():
        if max(incident.opened_at, incident.taken_at, incident.sounded_at, incident.returned_at) <= now + CLOCK_SKEW:
            continue
        incident.opened_at = min(incident.opened_at, now)
        incident.taken_by, incident.taken_at, incident.returned_at, incident.sounded_at = [], 0, now, now
        incident.written_at = {}
        if incident.emergency:
            incident.emergency = replace(incident.emergency, written_at=min(incident.emergency.written_at, now))
    for member in routing.members.values():
        member.held = {
            topic: replace(each, time=min(each.time, now + LONGEST_HOLD)) for topic, each in member.held.items()
        }
        member.sent_at = {topic: at for topic, at in member.sent_at.items() if at <= now + CLOCK_SKEW}


def _route_patients(context: RoutingContext, together: list[Alert]) -> None:
    team, first = context.team, together[0]
    if first.withheld is None and not team.has_stand_in:
        context.deliveries.append(Delivery(team.patient_id, together, first.episode))
    if first.topic in progress.KIND_OF_TOPIC:
        incidents.note_urgent_alert(context, first)
        return
    if isinstance(first.detail, Recovery):
        incidents.note_recovery(context, first, first.detail)
    for member in team.members:
        if not (member.has_own_evaluation and evaluation.is_about_limits(first)):
            _offer(context, member, together)


def _offer(context: RoutingContext, member: Member, together: list[Alert]) -> None:
    if isinstance(recovery := together[0].detail, Recovery):
        personal.offer_recovery(context, member, together[0], recovery)
    else:
        personal.offer(context, member, together)
