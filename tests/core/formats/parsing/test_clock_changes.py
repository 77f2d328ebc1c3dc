from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from core.clock import zone_named
from core.events import Kind
from core.formats import Options, read
from core.formats.parsed import ClockChanged, TimesRepeated
from tests import exports
from tests.exports import WALL_CLOCK_SENSORS, as_events, lines, readings, row

MADRID = zone_named("Europe/Madrid")
AUTUMN = datetime(2024, 10, 26, 23, 2, tzinfo=UTC)


def over_autumn(minutes=5, value=lambda i: 100 + 2 * i):
    return [
        (time.astimezone(MADRID), value(i)) for i, (time, _) in enumerate(readings(240 // minutes, AUTUMN, minutes))
    ]


def by_wall_clock(pairs):
    return sorted(pairs, key=lambda pair: (pair[0].replace(tzinfo=None), pair[1]))


@pytest.mark.parametrize("write", WALL_CLOCK_SENSORS)
@pytest.mark.parametrize("minutes", [1, 5, 14, 15, 16])
def test_with_the_zone_the_repeated_hour_is_put_back_in_order(write, minutes):
    pairs = over_autumn(minutes)
    parsed = read(write(pairs), Options(zone=MADRID))
    assert (parsed.events, parsed.notes) == (as_events(pairs), ())


@pytest.mark.parametrize("minutes", [5, 15])
@pytest.mark.parametrize("slope", [2, -2])
def test_with_the_zone_rows_sorted_by_the_wall_clock_are_untangled(minutes, slope):
    pairs = over_autumn(minutes, lambda i: 200 + slope * i)
    assert read(exports.libreview(by_wall_clock(pairs)), Options(zone=MADRID)).events == as_events(pairs)


@pytest.mark.parametrize("write", WALL_CLOCK_SENSORS)
def test_with_the_zone_a_flat_line_over_the_repeated_hour_loses_nothing(write):
    pairs = over_autumn(value=lambda i: 40)
    assert read(write(pairs), Options(zone=MADRID)).events == as_events(pairs)


@pytest.mark.parametrize("write", WALL_CLOCK_SENSORS)
@pytest.mark.parametrize("order", [list, by_wall_clock])
def test_without_the_zone_both_passes_are_kept_though_their_values_are_close(write, order):
    pairs = over_autumn(value=lambda i: 100 + i // 13)
    parsed = read(write(order(pairs)))
    assert sorted(event.value for event in parsed.events) == [value for _, value in pairs]
    assert [type(note) for note in parsed.notes] == [TimesRepeated]


def test_without_the_zone_the_transmitters_count_keeps_even_a_flat_line():
    assert len(read(exports.dexcom(over_autumn(value=lambda i: 40))).events) == 48


def test_a_clock_that_was_not_put_forward_in_spring_loses_nothing():
    pairs = [(time, 100) for time, _ in readings(16, datetime(2024, 3, 31, 1, tzinfo=UTC), 15)]
    assert len(read(exports.freestyle(pairs), Options(zone=MADRID)).events) == 16


@pytest.mark.parametrize("zone", ["UTC", "Europe/Madrid"])
def test_a_clock_put_back_by_hand_loses_nothing_and_is_noted(zone):
    before = [(time, 100) for time, _ in readings(12, minutes=15)]
    after = [(time + timedelta(hours=2), 101) for time, _ in before]
    change = row("\t", 19, {1: "2024/03/14 09:55", 2: 6, 17: "2024/03/14 10:55", 18: "2024/03/14 09:55"})
    parsed = read(exports.freestyle(before + after) + lines(change), Options(zone=zone_named(zone)))
    assert len(parsed.events) == 24
    assert [note.minutes for note in parsed.notes if isinstance(note, ClockChanged)] == [-60]


def test_rows_pasted_twice_are_copies_and_not_a_second_pass():
    pairs = readings(40)
    parsed = read(exports.libreview(pairs[:30] + pairs[20:]))
    assert (parsed.events, parsed.notes) == (as_events(pairs), ())


def test_the_same_readings_under_two_serial_numbers_count_once():
    data = exports.libreview(readings(20))
    assert read(data + data.replace(b",S1,", b",S2,").split(b"\n", 2)[2]).events == as_events(readings(20))


def test_a_real_repeated_hour_comes_out_five_minutes_apart(real_data):
    parsed = read((real_data / "exports/dexcom-dst.csv").read_bytes(), Options(zone=zone_named("Europe/Bucharest")))
    sensor = [event.time for event in parsed.events if event.kind is Kind.GLUCOSE]
    night = [time for time in sensor if abs(time - 1_572_138_000) < 7200]
    assert len(sensor) == 3913
    assert {round((after - before) / 60) for before, after in pairwise(night)} == {5}
