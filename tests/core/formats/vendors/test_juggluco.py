from core.formats import read
from core.formats.parsed import AmountsIgnored, RowsIgnored, UnitInferred
from core.units import Unit
from tests.exports import as_events, at, juggluco, lines, readings


def test_amounts_are_known_by_their_labels():
    amounts = {"Fast Insuli": 4, "Long Insuli": 18, "Carbohydra": 45, "Dextro": 2, "Bike": 12, "Blood": 99}
    amounts |= {"Tresiba": 9, "Insulin": 3, "Weight": 70}
    rows = (f"0\t1\t{at(i, 'carbs', 0).time}\t{value}\t{label}" for i, (label, value) in enumerate(amounts.items()))
    parsed = read(lines("Source\tnr\tUnixTime\tValue\tLabel", *rows))
    assert parsed.events == [
        at(0, "bolus", 4),
        at(1, "long_insulin", 18),
        at(2, "carbs", 45),
        at(3, "low_treatment", None),
        at(4, "exercise", None),
        at(5, "fingerstick", 99),
        at(6, "long_insulin", 9),
    ]
    assert parsed.notes == (UnitInferred(Unit.MG_DL), AmountsIgnored(("Insulin",)), RowsIgnored(("Weight",)))


def test_readings_hours_apart_are_scans():
    assert read(juggluco(readings(4, minutes=180))).events == as_events(readings(4, minutes=180), "scan")


def test_the_local_time_serves_where_a_spreadsheet_rounded_the_unix_time():
    data = lines(
        "Sensorid,nr,UnixTime,YYYY-mm-ddTHH:MM:SS,TZ,Min,mg/dL", "0A,1,1.7104E+09,2024-03-14T13:30:00,5.5,9,99"
    )
    assert read(data).events == [at(0, "glucose", 99)]
