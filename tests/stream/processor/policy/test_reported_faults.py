"""Faults that people reported against other glucose tools, one timeline each."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from sqlalchemy import select

from core import formats
from core.events import Kind
from core.formats.vendors.nightscout import entry_events
from core.store import events
from stream.engine.envelope import Entry
from stream.jobs.importing import store_file
from stream.processor.decisions import Topic
from tests.timeline import Timeline, instant


@pytest.fixture
def timeline(db):
    return Timeline(db)


@pytest.mark.parametrize("past", [(260, 200), (45, 60)])
def test_a_batch_is_stored_whole_and_raises_no_alert_about_its_past(timeline, past):
    values = (*past, 143)
    timeline.send(
        *(Entry(instant(when), Kind.GLUCOSE, mg_dl) for when, mg_dl in zip((-30, -15, 0), values, strict=True))
    )
    assert tuple(event.value for event in timeline.stored()) == values
    assert timeline.alerts() == []


def test_an_earlier_reading_that_arrives_later_does_not_end_an_urgent_low(timeline):
    timeline.reading(50).at(1).reading(86, stamped=-3).at(11)
    assert timeline.sent() == [(0, "urgent_low"), (10, "urgent_low")]


def test_a_reading_from_the_future_is_set_aside_and_hides_no_low(timeline):
    timeline.reading(119, stamped=60).reading(60)
    assert timeline.sent() == [(0, "low")]
    assert [event.value for event in timeline.stored()] == [60]
    with timeline.db.read() as connection:
        assert connection.scalars(select(events.set_aside.c.value)).all() == [119]


def test_a_reading_from_a_clock_that_is_a_little_fast_hides_no_low(timeline):
    timeline.reading(119, stamped=4).at(1).reading(60)
    assert timeline.sent() == [(1, "low")]


def test_an_urgent_low_breaks_through_a_snooze(timeline):
    timeline.reading(68).snooze(Topic.LOW, 30)
    timeline.readings(67, 52, start=5)
    assert timeline.sent() == [(0, "low"), (10, "urgent_low")]


def test_a_snoozed_high_never_hides_a_low(timeline):
    timeline.reading(250).snooze(Topic.HIGH, 90)
    timeline.readings(200, 150, 100, 60, start=15, every=15)
    assert timeline.sent() == [(60, "low")]


@pytest.mark.parametrize("every", [1, 5, 15])
def test_hovering_around_the_limit_is_one_episode(timeline, every):
    assert timeline.readings(69, 71, 69, 72, 68, every=every).sent() == [(0, "low")]


def test_the_low_alert_is_armed_again_past_the_margin(timeline):
    assert timeline.readings(69, 72, 80, 69).sent() == [(0, "low"), (10, "recovered"), (15, "low")]


@pytest.mark.parametrize("every", [5, 15])
def test_a_low_does_not_repeat_while_it_is_recovering(timeline, every):
    assert timeline.readings(55, 60, 66, every=every).sent() == [(0, "low")]


def test_silence_is_announced_once_by_a_timer_and_the_old_value_is_not_repeated(timeline):
    assert timeline.reading(65).at(600).sent() == [(0, "low"), (35, "no_data")]


def test_a_poll_that_returns_the_same_reading_counts_as_silence(timeline):
    for minute in range(0, 60, 5):
        timeline.at(minute).reading(120, stamped=0)
    assert timeline.sent() == [(35, "no_data")]


def test_one_value_for_two_hours_is_a_stuck_sensor(timeline):
    assert timeline.readings(*[123] * 16, every=15).sent() == [(120, "sensor_stuck")]


def test_a_flat_low_still_alerts(timeline):
    sent = timeline.readings(*[62] * 11, every=15).sent()
    assert [minute for minute, topic in sent if topic == "low"] == [0, 30, 60, 90, 120, 150]
    assert (120, "sensor_stuck") in sent


def test_a_status_code_is_not_a_low_but_39_is(timeline):
    for step, sgv in enumerate((104, 10, 9, 103, 39)):
        document = {"type": "sgv", "sgv": sgv, "date": instant(5 * step) * 1000}
        timeline.at(5 * step).send(*map(Entry.of, entry_events(document)))
    assert timeline.sent() == [(20, "urgent_low")]


@pytest.mark.parametrize("restart", [False, True])
def test_a_reading_that_arrives_twice_seconds_apart_is_stored_once(timeline, restart):
    for step, mg_dl in enumerate((100, 110, 120)):
        timeline.at(5 * step - 0.05).reading(mg_dl)
        if restart:
            timeline.restart()
        timeline.at(5 * step + 0.05).reading(mg_dl)
    assert [event.value for event in timeline.stored()] == [100, 110, 120]


def test_a_meal_that_is_deleted_and_logged_again_is_one_meal(timeline):
    timeline.reading(17, kind=Kind.CARBS, ref="first").at(1).send(retract=("first",))
    timeline.at(9).reading(17, kind=Kind.CARBS, ref="second")
    assert [event.time for event in timeline.stored()] == [instant(9)]
    state, _ = timeline.engine.snapshot(timeline.patient, timeline.now)
    assert state.history[Kind.CARBS].time.tolist() == [instant(9)]


def test_a_reading_in_the_hour_that_the_clocks_skip_is_kept(timeline):
    file = b"time,kind,value\n2025-03-30T01:45,glucose,90\n2025-03-30T02:30,glucose,95\n2025-03-30T03:45,glucose,99\n"
    zone = ZoneInfo("Europe/Madrid")
    found = formats.read(file, formats.Options(zone=zone)).events
    store_file(timeline.db, timeline.patient, "spring.csv", found, timeline.now)
    assert [event.value for event in timeline.stored()] == [90, 95, 99]
    assert timeline.stored()[0].time == datetime(2025, 3, 30, 1, 45, tzinfo=zone).timestamp()
