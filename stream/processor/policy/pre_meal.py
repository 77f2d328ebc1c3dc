"""The check-in half an hour before a usual meal, and its outcome once the block has ended."""

from collections.abc import Iterator

from core.analysis.mealtimes import Mealtime, Source, already_eaten
from core.analysis.risk import CHECK_IN_BEFORE_MEAL, OUTLOOK
from core.clock import MINUTE
from core.series import FRESH_FOR
from models.patterns import Finding, Risk
from stream.processor import track_record
from stream.processor.decisions import CheckIn, Withheld
from stream.processor.policy import meal_check_ins
from stream.processor.policy.context import PolicyContext
from stream.processor.topics import PreMeal

SETTLE_AFTER = OUTLOOK + 15 * MINUTE  # leaves the block's last readings time to arrive


def check_in(context: PolicyContext) -> None:
    alert_state, sensor, assessment = context.alert_state, context.fresh_sensor, context.assessment
    if assessment is None or sensor is None:
        meal_check_ins.check_in_without_sensor(context)
        return
    meal_at, meal = meal_check_ins.next_meal(context, context.now)
    if context.now < meal_at - CHECK_IN_BEFORE_MEAL:
        return
    alert_state.checked_meal_at = meal_at
    if already_eaten(context.history, alert_state.newest_event_at, meal_at):
        return
    findings = assessment.findings_at(alert_state.newest_event_at)
    sent: set[Risk] = set()
    for finding in reversed(findings):  # the severe high first, since it covers the high
        if finding.raised:
            detail = PreMeal(
                meal=meal.name,
                meal_at=meal_at,
                learned=meal.source is not Source.COMMON,
                until=context.now + OUTLOOK,
                finding=finding,
                pattern_record=track_record.of_pattern(alert_state, finding.risk, finding.pattern),
                topic_record=track_record.of_alerts(alert_state, finding.risk),
            )
            withheld = _reason_to_withhold_finding(context, finding, sensor.mg_dl, meal, sent)
            if context.propose(track_record.TOPIC_OF_RISK[finding.risk], detail, finding.probability, withheld):
                sent.add(finding.risk)
    meal_check_ins.propose_with_findings(context, meal_at, meal, findings, sent)
    alerted = tuple(risk in sent for risk in Risk)
    track_record.open_block(alert_state, context.now, sensor.mg_dl, findings, alerted)
    version = assessment.models.version
    context.decisions.check_ins.append(CheckIn(context.now, meal.name, meal_at, version, findings, alerted))


def settle_ended_blocks(context: PolicyContext) -> None:
    alert_state = context.alert_state
    for block in [block for block in alert_state.open_blocks if context.now >= block.time + SETTLE_AFTER]:
        readings = context.history.glucose.between(
            block.time + 1, min(block.time + OUTLOOK, alert_state.newest_event_at) + 1
        )
        context.decisions.outcomes.append(track_record.settle(alert_state, block, readings))


def timers(context: PolicyContext) -> Iterator[int]:
    yield from meal_check_ins.timers(context)
    for block in context.alert_state.open_blocks:
        yield block.time + SETTLE_AFTER
    if sensor := context.fresh_sensor:
        due = meal_check_ins.next_meal(context, context.now)[0] - CHECK_IN_BEFORE_MEAL
        if due <= sensor.time + FRESH_FOR:
            yield due


def _reason_to_withhold_finding(
    context: PolicyContext, finding: Finding, mg_dl: float, meal: Mealtime, sent: set[Risk]
) -> Withheld | None:
    if finding.risk.beyond(mg_dl):
        return Withheld.ALREADY_THERE
    if finding.risk is Risk.HIGH and Risk.SEVERE_HIGH in sent:
        return Withheld.COVERED
    if not meal.regular:
        return Withheld.IRREGULAR_MEAL
    if track_record.is_retired(context.alert_state, finding.risk, finding.pattern, finding.probability):
        return Withheld.RETIRED
    return None
