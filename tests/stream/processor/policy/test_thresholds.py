import pytest

from core.clock import HOUR
from core.errors import InputError
from core.events import Kind
from stream.processor.decisions import Topic
from tests.timeline import Timeline

NIGHT = (22 * 60, 7 * 60)


def minutes_of(topic, timeline):
    return [minute for minute, sent in timeline.sent() if sent == topic]


def test_an_urgent_low_repeats_until_it_is_over(db):
    timeline = Timeline(db).readings(50, 48, 49, 51, 53, 60, 85)
    assert timeline.sent() == [(0, "urgent_low"), (10, "urgent_low"), (20, "urgent_low"), (30, "recovered")]


def test_an_urgent_low_repeats_until_it_is_acknowledged_and_returns_if_it_lasts(db):
    timeline = Timeline(db).readings(50, 49, 48)
    timeline.acknowledge()
    timeline.readings(47, 48, 49, 48, 47, 46, start=15)
    assert minutes_of("urgent_low", timeline) == [0, 10, 40]


def test_an_acknowledgement_does_not_cover_the_next_urgent_low(db):
    timeline = Timeline(db).readings(50)
    timeline.acknowledge()
    assert minutes_of("urgent_low", timeline.readings(85, 52, start=5)) == [0, 10]


def test_falling_back_into_an_urgent_low_is_announced_though_the_first_was_acknowledged(db):
    timeline = Timeline(db).readings(50)
    timeline.acknowledge()
    assert minutes_of("urgent_low", timeline.readings(66, 50, start=10)) == [0, 15]


def test_an_urgent_low_goes_on_when_the_readings_stop(db):
    timeline = Timeline(db).reading(45).at(3000)
    assert minutes_of("urgent_low", timeline) == [*range(0, 60, 10), *range(60, 24 * 60 + 1, 60)]
    assert minutes_of("no_data", timeline) == [35]


def test_nothing_mutes_an_urgent_low(db):
    timeline = Timeline(db, quiet_minutes=NIGHT, low_mg_dl=60)
    with pytest.raises(InputError, match="cannot be snoozed"):
        timeline.snooze(Topic.URGENT_LOW, 30)
    for topic in set(Topic) - {Topic.URGENT_LOW}:
        timeline.snooze(topic, 600)
    assert timeline.reading(53).sent() == [(0, "urgent_low")]


def test_undoing_a_mistyped_reading_ends_its_urgent_low(db):
    timeline = Timeline(db).reading(45, kind=Kind.FINGERSTICK, ref="typo").at(1).send(retract=("typo",)).at(60)
    assert timeline.sent() == [(0, "urgent_low")]


def test_a_low_that_deepens_after_hovering_is_announced_again(db):
    assert minutes_of("low", Timeline(db).readings(69, 72, 69, 73, 69, 74, 75, 60)) == [0, 35]


def test_a_personal_limit_applies(db):
    assert Timeline(db, low_mg_dl=80).readings(82, 79).sent() == [(5, "low")]


def test_a_snooze_survives_a_restart_records_its_reason_once_and_expires(db):
    timeline = Timeline(db)
    timeline.snooze(Topic.LOW, 15)
    timeline.restart()
    timeline.readings(66, 65, 64, 63)
    assert timeline.withheld() == [(0, "low", "snoozed")]
    assert timeline.sent() == [(15, "low")]


def test_a_snooze_has_a_longest_time(db):
    timeline = Timeline(db)
    assert timeline.snooze(Topic.LOW, 10_000) == timeline.now + HOUR
    assert timeline.snooze(Topic.HIGH, 10_000) == timeline.now + 12 * HOUR


def test_a_high_is_announced_only_when_it_persists_and_again_after_three_hours(db):
    assert Timeline(db).readings(250, 260, 250, 200, 150, every=15).sent() == []
    assert Timeline(db).readings(*range(250, 268), every=15).sent() == [(60, "high"), (240, "high")]


def test_quiet_hours_hold_a_high_until_morning_but_not_a_low(db):
    high = Timeline(db, quiet_minutes=NIGHT).readings(*range(250, 268), every=15)
    assert high.withheld() == [(60, "high", "quiet_hours")]
    assert high.sent() == [(240, "high")]
    assert Timeline(db, quiet_minutes=NIGHT).reading(65).sent() == [(0, "low")]


@pytest.mark.parametrize(("every", "overdue"), [(1, 21), (5, 25), (15, 35)])
def test_silence_is_judged_by_the_pace_of_the_sensor_and_its_end_is_announced(db, every, overdue):
    timeline = Timeline(db).readings(120, 125, every=every).at(100).reading(130)
    assert timeline.sent() == [(every + overdue, "no_data"), (100, "recovered")]


def test_a_snoozed_silence_is_announced_when_the_snooze_ends(db):
    timeline = Timeline(db).reading(120)
    timeline.snooze(Topic.NO_DATA, 120)
    assert timeline.at(300).sent() == [(120, "no_data")]


def test_a_source_that_delivers_late_is_not_reported_silent_between_its_readings(db):
    timeline = Timeline(db)
    for step in range(6):
        timeline.at(15 * step + 18).reading(120 + step, stamped=15 * step)
    assert timeline.sent() == []


def test_someone_with_only_a_meter_is_never_told_of_silence(db):
    assert Timeline(db).reading(120, kind=Kind.FINGERSTICK).at(3000).sent() == []


def test_a_source_that_is_always_too_late_to_alert_on_is_reported_silent(db):
    timeline = Timeline(db)
    for minute in range(0, 90, 5):
        timeline.at(minute).reading(120 + minute, stamped=minute - 60)
    assert timeline.sent() == [(35, "no_data")]


def test_quiet_hours_do_not_hide_a_stuck_sensor(db):
    assert Timeline(db, quiet_minutes=NIGHT).readings(*[123] * 9, every=15).sent() == [(120, "sensor_stuck")]
