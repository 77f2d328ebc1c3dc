import numpy as np
import pytest

from core.analysis.clock_shifts import clock_shifts, on_known_clock
from core.clock import DAY, HOUR, MINUTE
from core.events import Event, Kind, in_order, without_copies
from core.history import History
from core.series import Series
from glycast.demo.simulation import MONDAY, simulate


@pytest.fixture(scope="module")
def record():
    return simulate(8, seed=2)


def moved(events, seconds, start=0, end=MONDAY + 99 * DAY):
    return [Event(each.time + seconds * (start <= each.time < end), each.kind, each.value) for each in events]


@pytest.mark.parametrize("hours", [-12, -5, 0.5, 1, 5.75])
def test_a_whole_file_is_moved_back_and_adds_nothing_twice(record, hours):
    events, shifts = on_known_clock(moved(record, int(hours * HOUR)), History.of(record).glucose)
    assert [each.seconds for each in shifts] == [-hours * HOUR]
    assert without_copies(events, known=record) == []


def test_only_the_days_abroad_are_moved(record):
    travelled = moved(record, -6 * HOUR, MONDAY + 3 * DAY, MONDAY + 6 * DAY)
    events, (shift,) = on_known_clock(travelled, History.of(record).glucose)
    assert (shift.seconds, shift.start, shift.end) == (
        6 * HOUR,
        pytest.approx(MONDAY + 3 * DAY, abs=6 * HOUR),
        pytest.approx(MONDAY + 6 * DAY, abs=6 * HOUR),
    )
    assert [each for each in without_copies(events, known=record) if each.kind is Kind.GLUCOSE] == []


def test_an_export_with_fewer_and_slightly_different_readings_is_recognised(record):
    live = History.of(record).glucose
    export = live.every(15 * MINUTE)
    noise = np.random.default_rng(0).normal(0, 3, len(export))
    assert clock_shifts(Series(export.time + 2 * MINUTE, export.value + noise), live) == []
    shifts = clock_shifts(Series(export.time + 5 * HOUR + 2 * MINUTE, export.value + noise), live)
    assert {each.seconds for each in shifts} == {-5 * HOUR}


@pytest.mark.parametrize("other", ["copy", "later", "someone else", "none"])
def test_files_that_do_not_disagree_about_the_clock_are_left_alone(record, other):
    events = {"copy": record, "later": moved(record, 8 * DAY), "someone else": simulate(8, seed=3), "none": []}[other]
    assert on_known_clock(events, History.of(record).glucose) == (in_order(events), [])
