"""A member's own evaluation of the readings: the policy's rules, run on their limits and their own alert state."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from core.history import History
from core.preferences import Preferences
from stream.processor import rewinding
from stream.processor.alert_state import AlertState
from stream.processor.arrival import Arrival
from stream.processor.decisions import Alert
from stream.processor.processing import State, forget_retracted, process
from stream.processor.routing.context import RoutingContext
from stream.processor.routing.team import Choices, Member
from stream.processor.topics import Recovery, Topic


@dataclass(frozen=True)
class Batch:
    """What the patient's policy was given."""

    history: History  # before the arrivals
    arrivals: Sequence[Arrival] = ()
    has_retractions: bool = False


def is_about_limits(alert: Alert) -> bool:
    if isinstance(alert.detail, Recovery):
        return alert.detail.after is not Topic.NO_DATA
    return alert.topic in (Topic.LOW, Topic.HIGH)


def own_alerts(context: RoutingContext, member: Member, batch: Batch) -> list[Alert]:
    """The member's lows, highs and recoveries. They come only with readings, so they need no timer."""
    member_state = context.state_of(member.id)
    if not member.has_own_evaluation:
        member_state.evaluation = None
        return []
    if not (batch.arrivals or batch.has_retractions):
        return []
    alert_state = member_state.evaluation = member_state.evaluation or AlertState()
    if rewinding.is_ahead(alert_state, max(context.now, context.patient.alert_state.decided_until)):
        rewinding.rewind(alert_state, context.now)
    # A mode moves the patient's limits, and so those of anyone who goes by them.
    alert_state.mode_until = {} if member.choices.has_limits else dict(context.patient.alert_state.mode_until)
    alert_state.excess_insulin = replace(context.patient.alert_state.excess_insulin)  # each low names that dose
    state = State(_with_own_limits(context.patient.preferences, member.choices), batch.history, alert_state)
    if batch.has_retractions:
        forget_retracted(state, batch.arrivals)
    decisions = process(state, None, batch.arrivals, context.now, essentials_only=True)
    return [alert for alert in decisions.alerts if is_about_limits(alert) and alert.withheld is None]


def _with_own_limits(patients: Preferences, choices: Choices) -> Preferences:
    return replace(
        patients,
        low_mg_dl=choices.low_mg_dl or patients.low_mg_dl,
        high_mg_dl=choices.high_mg_dl or patients.high_mg_dl,
        night_low_mg_dl=None if choices.low_mg_dl else patients.night_low_mg_dl,
        night_high_mg_dl=None if choices.high_mg_dl else patients.night_high_mg_dl,
        quiet_minutes=None,
        topics_off=(),
    )
