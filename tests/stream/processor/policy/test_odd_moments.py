"""Sources that disagree, readings that are late or taken back, and buttons pressed at odd moments."""

import pytest

from core.events import Kind
from stream.engine.envelope import Entry, Envelope
from stream.processor.decisions import Topic
from tests.timeline import Timeline, instant


@pytest.fixture
def timeline(db):
    return Timeline(db)


def test_a_late_acknowledgement_does_not_cover_the_next_fall(timeline):
    timeline.readings(50, 64, every=15).at(16).acknowledge()
    assert timeline.at(30).reading(47).sent()[-1] == (30, "urgent_low")


def test_two_sensors_that_disagree_make_one_episode(timeline):
    assert timeline.readings(*[66, 82] * 5, every=2.5).sent() == [(0, "low")]


@pytest.mark.parametrize("pressed_after", [1, 2])
def test_an_acknowledgement_holds_between_two_sensors_that_disagree(timeline, pressed_after):
    values = [52, 61] * 5
    timeline.readings(*values[:pressed_after], every=2.5).acknowledge()
    timeline.readings(*values[pressed_after:], start=2.5 * pressed_after, every=2.5)
    assert timeline.sent() == [(0, "urgent_low")]


def test_a_sensor_does_not_call_off_a_low_that_a_meter_has_just_shown(timeline):
    timeline.reading(100).at(4).reading(45, kind=Kind.FINGERSTICK).readings(99, 98, 97, 99, start=5)
    assert timeline.sent() == [(4, "urgent_low"), (20, "recovered")]


def test_a_meter_calls_off_a_low_at_once(timeline):
    assert timeline.reading(50).at(2).reading(110, kind=Kind.FINGERSTICK).sent()[-1] == (2, "recovered")


def test_a_low_long_after_the_last_reading_in_range_is_a_new_episode(timeline):
    for minute, mg_dl in ((0, 62), (15, 75), (110, 66)):
        timeline.at(minute).reading(mg_dl, kind=Kind.FINGERSTICK)
    assert timeline.sent() == [(0, "low"), (110, "low")]


@pytest.mark.parametrize(("mg_dl", "topic"), [(62, "low"), (50, "urgent_low")])
def test_a_backlog_that_comes_within_one_second_ends_on_the_low_that_stands(timeline, mg_dl, topic):
    timeline.reading(mg_dl, stamped=-15).reading(85, stamped=-8).reading(mg_dl)
    assert timeline.sent()[-1] == (0, topic)


def test_a_later_reading_that_comes_late_stops_the_repeats_of_an_urgent_low(timeline):
    timeline.reading(45).at(45).reading(110, stamped=20).at(600)
    assert max(minute for minute, _ in timeline.sent()) == 40


@pytest.mark.parametrize(("undone_at", "repeats"), [(3, [10, 20]), (14, [13, 23])])
def test_undoing_the_reading_that_ended_an_urgent_low_brings_it_back(timeline, undone_at, repeats):
    timeline.reading(45, kind=Kind.FINGERSTICK).at(2).reading(144, kind=Kind.FINGERSTICK, ref="typo")
    timeline.at(undone_at - 1).reading(15, kind=Kind.CARBS)
    sent = timeline.at(undone_at).send(retract=("typo",)).at(25).sent()
    assert [(round(minute), topic) for minute, topic in sent[-2:]] == [(minute, "urgent_low") for minute in repeats]


def test_an_undone_high_does_not_count_towards_a_lasting_one(timeline):
    timeline.reading(410, kind=Kind.FINGERSTICK, ref="typo").at(1).send(retract=("typo",))
    assert timeline.at(90).reading(250, kind=Kind.FINGERSTICK).sent() == []


def test_correcting_a_low_reading_continues_its_episode(timeline):
    timeline.reading(50, ref="a").acknowledge()
    timeline.at(1).send(Entry(instant(0), Kind.GLUCOSE, 47, "a"), retract=("a",))
    assert timeline.at(15).sent() == [(0, "urgent_low")]


def test_the_return_of_readings_is_announced_when_no_low_alert_shows_it(timeline):
    assert timeline.reading(65).at(50).reading(74).sent() == [(0, "low"), (35, "no_data"), (50, "recovered")]


def test_the_end_of_a_low_is_told_in_quiet_hours_since_it_makes_no_sound(db):
    timeline = Timeline(db, quiet_minutes=(22 * 60, 7 * 60))
    assert timeline.readings(60, 90).sent() == [(0, "low"), (5, "recovered")]


def test_ending_every_snooze_lets_a_withheld_silence_through(timeline):
    timeline.reading(120).snooze(Topic.NO_DATA, 120)
    timeline.at(50).engine.amend(timeline.patient, timeline.now, lambda alert_state: alert_state.snoozed_until.clear())
    assert [topic for _, topic in timeline.at(51).sent()] == ["no_data"]


def test_a_backlog_behind_the_timers_does_not_announce_silence_with_each_reading(timeline):
    timeline.reading(120)
    timeline.snooze(Topic.NO_DATA, 60)
    timeline.at(61)
    for minute in range(5, 61, 5):
        entry = Entry(instant(minute), Kind.GLUCOSE, 120 + minute)
        queued = Envelope(patient=timeline.patient, received=entry.time, source="test", events=(entry,))
        timeline.engine.apply([queued], timeline.now)
    assert timeline.sent() == [(60, "no_data"), (60, "recovered")]
