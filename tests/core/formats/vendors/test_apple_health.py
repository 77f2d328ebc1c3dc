import gzip
from datetime import timedelta

import pytest

from core.errors import InputError
from core.formats import read, reading
from core.formats.parsed import InsulinUntyped, MeterInferred
from core.formats.parsing import containers, limits
from tests.exports import START, apple_health, as_events, at, health_export, health_record, readings, zipped


def record(minute, type, value, unit, minutes=0, **more):
    start = START + timedelta(minutes=minute)
    return health_record(type, start, value, unit, start + timedelta(minutes=minutes), **more)


def insulin(minute, units, reason, minutes=0):
    return record(minute, "InsulinDelivery", units, "IU", minutes, HKInsulinDeliveryReason=reason)


def test_doses_meals_and_workouts_are_read_and_other_records_are_not():
    meal = record(2, "DietaryCarbohydrates", 45, "g")
    parsed = read(
        health_export(
            record(0, "BloodGlucose", 5.5, "mmol&lt;180.1558800000541&gt;/L", app="Dexcom G7"),
            record(0, "BodyMass", 71, "kg"),
            record(0, "DietarySugar", 20, "g"),
            insulin(1, 4.5, 2, minutes=3),
            meal,
            f'<Correlation type="HKCorrelationTypeIdentifierFood">\n{meal}</Correlation>',
            insulin(3, 18, 1),
            insulin(5, 0.4, 1, minutes=30),
            record(6, "InsulinDelivery", 2, "IU"),
            '<Workout workoutActivityType="HKWorkoutActivityTypeRunning" duration="31.5" durationUnit="min" '
            'device="&lt;&lt;HKDevice&gt;" startDate="2024-03-14 03:07:00 -0500"/>',
        )
    )
    assert parsed.events == [
        at(0, "glucose", 99.1),
        at(1, "bolus", 4.5),
        at(2, "carbs", 45),
        at(3, "long_insulin", 18),
        at(5, "basal_rate", 0.8),
        at(6, "bolus", 2),
        at(7, "exercise", 31.5),
    ]
    assert (parsed.skipped, parsed.notes) == (0, (InsulinUntyped(),))


def test_each_app_is_a_sensor_or_a_meter_and_typed_values_are_fingersticks():
    parsed = read(
        health_export(
            *(record(minute, "BloodGlucose", 100, "mg/dL", app="Loop") for minute in (0, 5, 10)),
            *(record(minute, "BloodGlucose", 90, "mg/dL", app="Meter") for minute in (2, 240)),
            record(7, "BloodGlucose", 80, "mg/dL", app="Loop", HKWasUserEntered=1),
        )
    )
    assert [event for event in parsed.events if event.kind != "glucose"] == [
        at(2, "fingerstick", 90),
        at(7, "fingerstick", 80),
        at(240, "fingerstick", 90),
    ]
    assert (len(parsed.events), parsed.notes) == (6, (MeterInferred(2),))


def test_xml_that_parsers_refuse_is_read_and_no_entity_is_expanded():
    dtd = b'<!DOCTYPE HealthData [\n<!ENTITY a "100">\n<!ATTLIST Broken\n<!ELEMENT Workout EMPTY>\n]>\n<HealthData'
    records = (record(0, "BloodGlucose", 99, "mg/dL", Note="a\x0bb"), record(5, "BloodGlucose", "&a;", "mg/dL"))
    parsed = read(health_export(*records).replace(b"<HealthData", dtd))
    assert (parsed.events, [each.line for each in parsed.first_skipped]) == ([at(0, "glucose", 99)], [11])


def test_a_file_that_is_cut_short_keeps_its_whole_records():
    parsed = read(apple_health(readings(4))[:-20])
    assert (parsed.events, [each.line for each in parsed.first_skipped]) == (as_events(readings(3)), [6])


def whole_zip(data):
    routes = {f"apple_health_export/workout-routes/{n}.gpx": "" for n in range(limits.MAX_PARTS + 1)}
    clinical = {
        "apple_health_export/export_cda.xml": b'<?xml version="1.0"?><ClinicalDocument>' + data.replace(b"Health", b"")
    }
    return zipped(routes | clinical | {"apple_health_export/exportar.xml": data})


@pytest.mark.parametrize("pack", [bytes, gzip.compress, whole_zip])
def test_an_export_is_streamed_past_the_limits_of_other_files(monkeypatch, pack):
    for module in (reading, containers, limits):
        monkeypatch.setattr(module, "CHUNK_BYTES", 333)
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 1000)
    parsed = read(pack(apple_health(readings(50))))
    assert (parsed.events, parsed.skipped) == (as_events(readings(50)), 0)


def test_the_clinical_document_is_refused_with_the_right_files_name():
    with pytest.raises(InputError, match=r"export\.xml"):
        read(b'<?xml version="1.0"?>\n<ClinicalDocument>')
