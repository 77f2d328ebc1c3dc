import json

from core.formats import read
from tests.exports import at


def test_the_treatments_of_a_nightscout_file_are_resolved_together():
    def treatment(minute, **fields):
        return {"created_at": f"2024-03-14T08:{minute:02}:00Z", **fields}

    documents = [
        {
            "created_at": "2024-03-01T00:00:00Z",
            "defaultProfile": "a",
            "store": {"a": {"basal": [{"time": "00:00", "value": 0.8}]}},
        },
        treatment(20, eventType="Carb Correction", carbs=-10),
        treatment(10, eventType="Carb Correction", carbs=40),
        treatment(5, eventType="Temp Basal", absolute=0, duration=30),
        treatment(0, eventType="Temp Basal", absolute=2, duration=30),
    ]
    assert read(json.dumps(documents).encode()).events == [
        at(0, "basal_rate", 2),
        at(5, "basal_rate", 0),
        at(10, "carbs", 30),
        at(35, "basal_rate", 0.8),
    ]


def test_a_temporary_rate_gets_no_end_past_the_last_time_that_can_be_stored():
    document = {"created_at": "2099-12-31T23:59:00Z", "eventType": "Temp Basal", "absolute": 0, "duration": 30}
    assert len(read(json.dumps([document]).encode()).events) == 1
