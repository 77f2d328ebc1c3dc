from core.formats import read
from core.formats.parsed import InsulinUntyped
from tests.exports import CARELINK, at, lines, row


def entry(minute, filled):
    return row(";", 13, {0: "1,00000", 1: "2024/03/14", 2: f"08:{minute:02}:00"} | filled)


def test_the_pump_and_the_sensor_sections_are_each_read_under_their_own_header():
    parsed = read(
        lines(
            CARELINK,
            entry(50, {6: "31,2", 12: "CLOSED_LOOP_AUTO_INSULIN"}),
            entry(40, {8: 140}),
            entry(20, {8: 95}),
            entry(9, {4: 95}),
            entry(4, {11: "Insulin: 7,00"}),
            entry(4, {11: "Insulin: 7,00"}),
            entry(3, {11: "Meal: 60,00grams"}),
            entry(2, {6: "2,5", 7: "25,00"}),
            entry(1, {5: "0,825"}),
            "-------;Guardian;Sensor;-------",
            CARELINK.replace("mg/dL", "mmol/L"),
            entry(0, {9: "5,5"}),
        )
    )
    assert parsed.events == [
        at(0, "glucose", 99.1),
        at(1, "basal_rate", 0.825),
        at(2, "bolus", 2.5),
        at(2, "carbs", 25),
        at(3, "carbs", 60),
        at(4, "bolus", 7),
        at(9, "fingerstick", 95),
        at(40, "fingerstick", 140),
    ]
    assert (parsed.skipped, parsed.notes) == (0, (InsulinUntyped(),))
