from core.formats import Format, read
from core.formats.parsed import BeyondSensor, RowsIgnored
from tests.exports import DEXCOM, at, lines, row


def entry(minute, type, subtype="", separator=",", **cells):
    places = {"glucose": 7, "insulin": 8, "carbs": 9, "duration": 10, "ticks": 12}
    filled = {1: f"2024-03-14T08:{minute:02}:00", 2: type, 3: subtype} | {places[k]: v for k, v in cells.items()}
    return row(separator, 13, filled)


def test_only_egv_rows_are_sensor_readings_and_low_and_high_stay_lows_and_highs():
    parsed = read(
        lines(
            DEXCOM.replace("mg/dL", "mmol/L"),
            "1,,Alert,Low,,,G6,3.9,,,,,",
            entry(0, "EGV", "Low", glucose="Low"),
            entry(5, "EGV", "High", glucose="High"),
            entry(6, "Calibration", glucose=5),
            entry(7, "Insulin", "Fast-Acting", insulin="4.50"),
            entry(8, "Insulin", "Long-Acting", insulin=20),
            entry(9, "Carbs", carbs=30),
            entry(10, "Exercise", "Light", duration="00:45:00"),
        )
    )
    assert parsed.events == [
        at(0, "glucose", 39),
        at(5, "glucose", 401),
        at(6, "fingerstick", 90.1),
        at(7, "bolus", 4.5),
        at(8, "long_insulin", 20),
        at(9, "carbs", 30),
        at(10, "exercise", 45),
    ]
    assert (parsed.skipped, parsed.notes) == (0, (BeyondSensor(2),))


def test_in_another_language_a_reading_is_known_by_its_transmitter_time():
    header = "Index;Zeitstempel (JJJJ-MM-TTThh:mm:ss);Ereignisart;b;c;d;e;Glukosewert (mmol/L);f;g;h;i;j;k"
    parsed = read(
        lines(
            header,
            entry(0, "Unbekannt", separator=";", glucose="5,5", ticks=300),
            entry(1, "Unbekannt", separator=";", glucose="5,5"),
            entry(2, "Insulin", "Unbekannt", separator=";", insulin=20),
        )
    )
    assert (parsed.format, parsed.events, parsed.skipped) == (Format.DEXCOM, [at(0, "glucose", 99.1)], 1)
    assert parsed.notes == (RowsIgnored(("Unbekannt",)),)
