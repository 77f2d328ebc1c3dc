import pytest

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


PUMP = (
    "Index;Date;Time;Basal Rate (U/h);Temp Basal Amount;Temp Basal Type;Temp Basal Duration (h:mm:ss);Bolus Type;"
    "Bolus Volume Selected (U);Bolus Volume Delivered (U);Bolus Duration (h:mm:ss);Suspend;BWZ Carb Input (grams);"
    "Event Marker;Bolus Number;Bolus Source"
)


def pump(*rows):
    body = (row(";", 16, {1: "2024/03/14", 2: f"08:{minute:02}:00"} | filled) for minute, filled in reversed(rows))
    return read(lines(PUMP, *body)).events


@pytest.mark.parametrize("source", ["CLOSED_LOOP_AUTO_BASAL", "CLOSED_LOOP_MICRO_BOLUS"])
def test_a_closed_loops_pulses_are_a_rate_and_its_corrections_are_doses(source):
    pulse = {7: "Normal", 9: "0,075", 15: source}
    assert pump((0, pulse), (5, pulse), (6, {9: "0,4", 15: "CLOSED_LOOP_AUTO_BOLUS"}), (30, pulse)) == [
        at(0, "basal_rate", 0.9),
        at(5, "basal_rate", 0.9),
        at(6, "bolus", 0.4),
        at(10, "basal_rate", 0),
        at(30, "basal_rate", 0.9),
    ]


def test_a_temporary_rate_and_a_suspension_end():
    events = pump(
        (0, {3: "1,0"}),
        (10, {4: 50, 5: "Percent", 6: "00:10:00"}),
        (30, {11: "ALARM_SUSPEND"}),
        (40, {11: "NORMAL_PUMPING"}),
    )
    assert events == [at(minute, "basal_rate", rate) for minute, rate in ((0, 1), (10, 0.5), (20, 1), (30, 0), (40, 1))]


def test_a_square_bolus_runs_from_the_row_that_started_it():
    square = {7: "Dual (square part)", 8: 3, 10: "00:45:00", 14: 7}
    events = pump((0, square), (1, {7: "Dual (normal part)", 8: 2, 9: 2, 14: 7}), (45, square | {9: 3}))
    assert events == [at(0, "bolus", 1), at(1, "bolus", 2), at(15, "bolus", 1), at(30, "bolus", 1)]


def test_an_exercise_marker_is_kept():
    assert pump((0, {13: "Exercise: 30,00minutes"})) == [at(0, "exercise", 30)]
