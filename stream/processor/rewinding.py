"""Mends an alert state that is dated in the future, because the server's clock was ahead or has been set back.

Every rule waits for some time to pass since a time in the state, so such a state would mute the patient until the
clock caught up. Where it is unclear whether an alert went out, it is taken as not sent.
"""

from msgspec.structs import replace

from core.clock import CLOCK_SKEW
from core.series import FRESH_FOR
from stream.processor.alert_state import AlertState, OpenEpisode
from stream.processor.topics import Reading, Topic


def is_ahead(alert_state: AlertState, now: int) -> bool:
    return max(alert_state.decided_until, alert_state.amended_at) > now + CLOCK_SKEW


def rewind(alert_state: AlertState, now: int) -> None:
    earlier = now - FRESH_FOR  # so that any fresh reading outranks what is dated anew
    alert_state.decided_until, alert_state.amended_at = min(alert_state.decided_until, now), 0
    alert_state.newest_event_at = min(alert_state.newest_event_at, now)
    _rewind_readings(alert_state, now, earlier)
    for name in ("low", "high", "very_high", "extreme_high"):
        if episode := getattr(alert_state, name):
            setattr(alert_state, name, _rewind_episode(episode, now, earlier))
    if alert_state.ketones and alert_state.ketones.time > now:
        alert_state.ketones = replace(alert_state.ketones, time=earlier)

    doubtful = {topic for topic, sent_at in alert_state.sent_at.items() if sent_at > now}
    alert_state.sent_at = {topic: at for topic, at in alert_state.sent_at.items() if topic not in doubtful}
    if Topic.URGENT_LOW in doubtful and alert_state.low:  # its timer repeats only a low that was announced
        alert_state.sent_at[Topic.URGENT_LOW] = alert_state.low.opened_at
    if doubtful & {Topic.NO_DATA, Topic.WRONG_CLOCK}:
        alert_state.silence_announced = False
    for topic, check in (
        (Topic.EXCESS_INSULIN, alert_state.excess_insulin),
        (Topic.MISSED_DOSE, alert_state.missed_dose),
    ):
        check.log_checksum, check.pending = -1, None  # the next step checks the log again
        check.announced = None if topic in doubtful else check.announced
    alert_state.withheld_at, alert_state.snoozed_until, alert_state.clock_fault = {}, {}, None
    alert_state.acknowledged_at = alert_state.urgent_high_rests_until = 0
    alert_state.low_ended_at = alert_state.sensors_differ_since = 0
    alert_state.mode_until = {}
    alert_state.silence_sounds_at = min(alert_state.silence_sounds_at, now + 1)
    alert_state.treated_at = min(alert_state.treated_at, now)
    alert_state.checked_treatment_at = alert_state.check_back_sounded_at = 0
    alert_state.conversations = {
        subject: replace(each, latest_at=min(each.latest_at, now), stands_until=0)
        for subject, each in alert_state.conversations.items()
    }
    alert_state.checked_meal_at = min(alert_state.checked_meal_at, now)
    alert_state.checked_bedtime_at = min(alert_state.checked_bedtime_at, now)
    alert_state.open_blocks = [block for block in alert_state.open_blocks if block.time <= now]


def _rewind_readings(alert_state: AlertState, now: int, earlier: int) -> None:
    if (reading := alert_state.reading) and reading.time > now:
        lowest = alert_state.lowest or reading
        alert_state.recent, alert_state.second_sensor = [Reading(earlier, lowest.mg_dl)], None
    if (sensor := alert_state.sensor) and sensor.time > now:
        alert_state.sensor, alert_state.flat_since = Reading(earlier, sensor.mg_dl), earlier
    alert_state.sensor_arrived_at = min(alert_state.sensor_arrived_at, now)


def _rewind_episode(episode: OpenEpisode, now: int, earlier: int) -> OpenEpisode:
    start, opened_at, crossed_at, seen_at = (
        time if time <= now else earlier
        for time in (episode.start, episode.opened_at, episode.crossed_at, episode.seen_at)
    )
    return OpenEpisode(min(start, seen_at), opened_at, min(crossed_at, seen_at), seen_at, episode.beyond)
