from datetime import date
from zoneinfo import ZoneInfo

import pytest

from core import formats
from core.analysis.blocks import days_in_blocks, meal_times
from core.clock import DAY, HOUR, MINUTE, UTC_ZONE, date_of
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY


def record(*entries, days=1, zone=UTC_ZONE):
    readings = [Event(time, Kind.GLUCOSE, 100.0) for time in range(MONDAY, MONDAY + days * DAY, 15 * MINUTE)]
    return History.of([*readings, *(Event(MONDAY + hour * HOUR, kind, value) for hour, kind, value in entries)], zone)


@pytest.fixture
def paper_days(real_data):
    parsed = formats.read((real_data / "exports/freestyle-paper-patient-1.txt").read_bytes(), formats.Options())
    return {date_of(day.day): day for day in days_in_blocks(History.of(parsed.events))}


def test_overlapping_blocks_share_readings_and_entries_and_block_0_holds_the_rest():
    (day,) = days_in_blocks(
        record((8, Kind.CARBS, 40.0), (9, Kind.BOLUS, 4.0), (11, Kind.CARBS, None), (20, Kind.CARBS, 60.0))
    )
    assert [
        (block.number, block.overlapped, block.glucose.readings, block.meals, block.grams, block.units)
        for block in day.blocks
    ] == [(0, False, 36, 0, 0, 0), (1, True, 24, 2, 40, 4), (2, True, 24, 1, 0, 4), (3, False, 24, 1, 60, 0)]


def test_a_late_block_belongs_to_the_day_of_its_meal():
    first, second = days_in_blocks(record((23, Kind.CARBS, 40.0), days=2))
    assert first.blocks[-1].glucose.readings == 24
    assert [(block.number, block.glucose.readings) for block in second.blocks] == [(0, 96 - 12)]


def test_days_are_cut_in_the_patients_zone():
    first, second = days_in_blocks(record((20, Kind.CARBS, 40.0), zone=ZoneInfo("Asia/Tokyo")))
    assert [block.number for block in first.blocks] == [0]
    assert [block.number for block in second.blocks] == [0, 1]


def test_a_block_without_readings_has_no_statistics():
    history = History.of([Event(MONDAY, Kind.GLUCOSE, 100.0), Event(MONDAY + 12 * HOUR, Kind.CARBS, 30.0)])
    assert days_in_blocks(history)[0].blocks[1].glucose is None


def test_entries_at_one_instant_are_one_meal_and_0_grams_is_none():
    history = record((8, Kind.CARBS, 40.0), (8, Kind.CARBS, 10.0), (12, Kind.CARBS, 0.0))
    assert meal_times(history).tolist() == [MONDAY + 8 * HOUR]


def test_the_papers_two_figures_for_mage(paper_days):
    assert paper_days[date(2016, 4, 1)].mage == pytest.approx(102.8333, abs=1e-4)
    assert paper_days[date(2016, 4, 3)].mage == pytest.approx(76.4)


def test_the_blocks_of_the_papers_appendix_b(paper_days):
    day = paper_days[date(2016, 4, 3)]
    printed = [
        (1, 1, 1, 166.125, 38.1454, 234, 86),
        (0, 0, 0, 136.697, 32.3772, 197, 100),
        (2, 1, 1, 149.042, 24.5737, 180, 93),
        (3, 1, 1, 111.292, 40.5114, 184, 62),
    ]
    for block, row in zip(day.blocks, printed, strict=True):
        seen = block.glucose
        found = (block.number, block.meals, block.boluses, seen.mean, seen.sd, seen.highest, seen.lowest)
        assert found == pytest.approx(row, abs=1e-3)
    # The paper prints a mean of 140.438, which its own file does not give.
    assert (day.glucose.mean, day.glucose.highest, day.glucose.lowest) == pytest.approx((140.22, 234, 62), abs=0.01)
