import json

from core.formats import read
from tests.exports import at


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
