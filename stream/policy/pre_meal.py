"""The check-in half an hour before a usual meal, and its settling when the block has ended."""

from collections.abc import Iterator

from core.clock import MINUTE
from core.mealtimes import Mealtime, Source, already_eaten, meal_due
from core.risk import CHECK_IN_BEFORE_MEAL, OUTLOOK
from core.series import FRESH_FOR
from models.patterns import Finding, Risk
from stream import track_record
from stream.decisions import CheckIn, PreMeal, Withheld
from stream.policy.situation import Situation

SAME_MEAL_WITHIN = 55 * MINUTE  # a mealtime that moved a little is still the meal that was checked
SETTLE_AFTER = OUTLOOK + 15 * MINUTE  # leaves the block's last readings time to arrive


def watch(situation: Situation) -> None:
    memory, sensor, assessment = situation.memory, situation.fresh_sensor, situation.assessment
    if assessment is None or sensor is None:
        return
    meal_at, meal = _next_meal(situation)
    if situation.now < meal_at - CHECK_IN_BEFORE_MEAL:
        return
    memory.checked_meal_at = meal_at
    if already_eaten(situation.history, memory.known, meal_at):
        return
    findings = assessment.findings_at(memory.known)
    sent: set[Risk] = set()
    for finding in reversed(findings):  # the gravest high first, since it covers the lesser
        if finding.raised:
            detail = PreMeal(
                meal=meal.name,
                meal_at=meal_at,
                learned=meal.source is not Source.COMMON,
                until=situation.now + OUTLOOK,
                finding=finding,
                pattern_record=track_record.of_pattern(memory, finding.risk, finding.pattern),
                topic_record=track_record.of_alerts(memory, finding.risk),
            )
            objection = _objection(situation, finding, sensor.mg_dl, meal, sent)
            if situation.propose(track_record.TOPICS[finding.risk], detail, finding.probability, objection):
                sent.add(finding.risk)
    alerted = tuple(risk in sent for risk in Risk)
    track_record.open_block(memory, situation.now, sensor.mg_dl, findings, alerted)
    version = assessment.models.version
    situation.decisions.check_ins.append(CheckIn(situation.now, meal.name, meal_at, version, findings, alerted))


def watch_block_ends(situation: Situation) -> None:
    memory = situation.memory
    for block in [block for block in memory.open_blocks if situation.now >= block.time + SETTLE_AFTER]:
        readings = situation.history.glucose.between(block.time + 1, min(block.time + OUTLOOK, memory.known) + 1)
        situation.decisions.outcomes.append(track_record.settle(memory, block, readings))


def timers(situation: Situation) -> Iterator[int]:
    for block in situation.memory.open_blocks:
        yield block.time + SETTLE_AFTER
    if sensor := situation.fresh_sensor:
        check_in = _next_meal(situation)[0] - CHECK_IN_BEFORE_MEAL
        if check_in <= sensor.time + FRESH_FOR:
            yield check_in


def _next_meal(situation: Situation) -> tuple[int, Mealtime]:
    memory = situation.memory
    after = max(situation.now, memory.checked_meal_at + SAME_MEAL_WITHIN)
    return meal_due(situation.history, memory.known, after, situation.preferences.meal_minutes)


def _objection(
    situation: Situation, finding: Finding, mg_dl: float, meal: Mealtime, sent: set[Risk]
) -> Withheld | None:
    if finding.risk.beyond(mg_dl):
        return Withheld.ALREADY_THERE
    if finding.risk is Risk.HIGH and Risk.SEVERE_HIGH in sent:
        return Withheld.COVERED
    if not meal.regular:
        return Withheld.IRREGULAR_MEAL
    if track_record.is_retired(situation.memory, finding.risk, finding.pattern, finding.probability):
        return Withheld.RETIRED
    return None
