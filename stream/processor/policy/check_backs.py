"""The rule for `check_back`: a quarter of an hour after a low was treated, say whether it worked, or ask for a test."""

from collections.abc import Iterator

from core.clock import CLOCK_SKEW, MINUTE
from core.events import Kind
from stream.processor.policy.context import PolicyContext
from stream.processor.policy.lows import RISING_MG_DL_PER_MINUTE
from stream.processor.topics import CheckBack, Topic

CHECK_BACK_AFTER = 15 * MINUTE
SHOWS_EFFECT_AFTER = 10 * MINUTE  # an earlier reading cannot tell whether the treatment worked
LOGGED_TOO_LATE_AFTER = 30 * MINUTE
JUST_SOUNDED_WITHIN = 5 * MINUTE


def note_treatment(context: PolicyContext) -> None:
    """Carbs during an announced low count too, since most uploaders cannot mark them as a treatment."""
    alert_state, arrival = context.alert_state, context.arrival
    if arrival is None or (alert_state.treated_at and _is_logged(context, alert_state.treated_at)):
        return
    low = alert_state.low
    is_low = low is not None and low.beyond and alert_state.last_sent(Topic.LOW, Topic.URGENT_LOW) >= low.opened_at
    for event in arrival.events:
        is_treatment = event.kind is Kind.LOW_TREATMENT or (event.kind is Kind.CARBS and is_low)
        is_recent = -CLOCK_SKEW <= context.now - event.time <= LOGGED_TOO_LATE_AFTER
        # Adding the grams to a treatment logs it again.
        if is_treatment and is_recent and event.time > alert_state.checked_treatment_at:
            alert_state.treated_at = event.time


def check_back(context: PolicyContext) -> None:
    alert_state, treated_at = context.alert_state, context.alert_state.treated_at
    if not treated_at or context.now < treated_at + CHECK_BACK_AFTER:
        return
    alert_state.treated_at = 0
    if not _is_logged(context, treated_at):
        return
    alert_state.checked_treatment_at = treated_at
    reading, limit, slope = alert_state.lowest, context.low_limit, context.mg_dl_per_minute()
    is_low = reading is not None and context.preferences.unit.is_under(reading.mg_dl, limit)
    is_tested = reading is not None and reading.time >= treated_at + SHOWS_EFFECT_AFTER
    is_over = alert_state.low is None and alert_state.low_ended_at >= treated_at
    if is_over and (is_tested or context.fresh_sensor):
        return  # "the low is over" has said it
    since_alert = context.now - alert_state.last_sounded(Topic.LOW, Topic.URGENT_LOW)
    if since_alert == 0:
        return
    if is_tested or context.fresh_sensor:
        sounds = is_low and (slope or 0) < RISING_MG_DL_PER_MINUTE and since_alert >= JUST_SOUNDED_WITHIN
    else:
        sounds = True  # only the patient can find out
    detail = CheckBack(treated_at, reading if is_tested or context.fresh_sensor else None, slope, is_low, is_tested)
    if context.propose(Topic.CHECK_BACK, detail, silent=not sounds) and sounds:
        alert_state.check_back_sounded_at = context.now


def timers(context: PolicyContext) -> Iterator[int]:
    if context.alert_state.treated_at:
        yield context.alert_state.treated_at + CHECK_BACK_AFTER


def _is_logged(context: PolicyContext, time: int) -> bool:
    if time == context.alert_state.acknowledged_at:
        return True
    return any(len(context.history[kind].between(time, time + 1)) for kind in (Kind.LOW_TREATMENT, Kind.CARBS))
