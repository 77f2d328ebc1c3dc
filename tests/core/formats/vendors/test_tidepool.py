import json
from datetime import datetime, timedelta

import pytest

from core.clock import zone_named
from core.formats import Options, read
from core.formats.parsed import RowsIgnored
from tests.exports import at, readings, tidepool_sheet, workbook


def test_readings_doses_and_meals_are_read_and_settings_are_not():
    data = [
        {"type": "cbg", "value": 5.5507},
        {"type": "smbg", "value": 6, "units": "mmol/L"},
        {"type": "bolus", "normal": 2, "extended": 1},
        {"type": "wizard", "carbInput": 40},
        {"type": "basal", "deliveryType": "suspend"},
        {"type": "food", "nutrition": {"carbohydrate": {"net": 15}}},
        {"type": "insulin", "dose": {"total": 20}, "formulation": {"simple": {"actingType": "long"}}},
        {"type": "pumpSettings"},
    ]
    timed = [datum | {"time": f"2024-03-14T08:0{minute}:00Z"} for minute, datum in enumerate(data)]
    parsed = read(json.dumps(timed).encode())
    assert parsed.skipped == 0
    assert parsed.events == [
        at(0, "glucose", 100),
        at(1, "fingerstick", 108.1),
        at(2, "bolus", 3),
        at(3, "carbs", 40),
        at(4, "basal_rate", 0),
        at(5, "carbs", 15),
        at(6, "long_insulin", 20),
    ]


def events_of(*data):
    timed = [datum | {"time": f"2024-03-14T08:{datum['time']}Z"} for datum in data]
    parsed = read(json.dumps(timed).encode())
    assert parsed.skipped == 0
    return parsed.events


def test_nested_objects_may_be_json_inside_a_string():
    assert events_of(
        {"time": "00:00", "type": "food", "nutrition": json.dumps({"carbohydrate": {"net": 45}})},
        {"time": "01:00", "type": "insulin", "dose": '{"total": 18}', "formulation": '{"name": "Lantus"}'},
        {"time": "02:00", "type": "physicalActivity", "duration": '{"value": 1800, "units": "seconds"}'},
        {"time": "03:00", "type": "bloodKetone", "value": 1.2, "units": "mmol/L"},
    ) == [at(0, "carbs", 45), at(1, "long_insulin", 18), at(2, "exercise", 30), at(3, "ketones", 1.2)]


def test_records_that_repeat_the_pump_or_the_sensor_count_once():
    displayed = json.dumps({"com.loopkit.GlucoseKit.HKMetadataKey.GlucoseIsDisplayOnly": 0})
    assert events_of(
        {"time": "00:00", "type": "cbg", "value": 5},
        {"time": "00:02", "type": "smbg", "value": 5, "payload": displayed},
        {"time": "01:00", "type": "bolus", "normal": 2.03, "deviceId": "pump"},
        {"time": "01:03", "type": "bolus", "normal": 2},
        {"time": "09:00", "type": "bolus", "normal": 1},
    ) == [at(0, "glucose", 90.1), at(1, "bolus", 2.03), at(9, "bolus", 1)]


@pytest.mark.parametrize("duration", [45, 2_700_000], ids=["minutes", "milliseconds"])
def test_an_extended_bolus_and_a_temporary_rate_last_their_duration(duration):
    bolus = {"time": "00:00", "type": "bolus", "normal": 2, "extended": 3, "duration": duration}
    assert events_of(bolus) == [at(0, "bolus", 3), at(15, "bolus", 1), at(30, "bolus", 1)]
    basal = {"time": "00:00", "type": "basal", "deliveryType": "temp", "rate": 2, "duration": duration}
    assert events_of(basal | {"suppressed": {"rate": 0.8}}) == [at(0, "basal_rate", 2), at(45, "basal_rate", 0.8)]


def test_the_sheets_of_a_workbook_are_in_utc_and_settings_are_left_out():
    def sheet(heading, type, cell, type_heading="Tidepool Data Type"):
        times = [datetime.fromisoformat("2024-03-14 08:00"), datetime.fromisoformat("2024-03-14 03:00")]
        return [["Zulu Time", "Local Time", type_heading, heading], [*times, type, cell]]

    data = workbook(
        SMBG=sheet("Value", "smbg", 5),
        Food=sheet("Nutrition", "food", '{"carbohydrate":{"net":45,"units":"grams"}}'),
        Calculator=sheet("Carb Input", "wizard", 20, "Tidepool Wizard Type"),
        Activity=sheet("Duration", "physicalActivity", timedelta(minutes=30)),
        Ratios=sheet("Carb Ratio Amount", "pumpSettings.carbRatio", 10),
    )
    parsed = read(data, Options(zone=zone_named("America/New_York")))
    assert parsed.events == [at(0, "carbs", 20), at(0, "carbs", 45), at(0, "exercise", 30), at(0, "fingerstick", 90.1)]
    assert (parsed.skipped, parsed.notes) == (0, ())


def test_a_type_that_is_not_known_is_named():
    parsed = read(tidepool_sheet(readings(2)) + b"2024-03-14 08:00:00,water,200,mL,0\n")
    assert parsed.notes == (RowsIgnored(("water",)),)
