from core.formats import read
from core.formats.parsed import AmountsIgnored
from tests.exports import MYLIFE, at, lines


def test_the_unit_says_what_a_row_is_and_only_insulin_that_was_given_counts():
    rows = [
        "08:00;Bolus;4,50;U;Bolusvorschlag: 6.00 U;",
        "08:00;Kohlenhydrate;45;g KH;;",
        "08:01;Kanüle füllen;0,3;U;;",
        "08:02;Tagesgesamtinsulin;40;U;;",
        "08:03;Basalrate;0,8;U/h;;",
        "08:04;Basal;9,6;U;;",
        "08:05;Sport;30;min;;",
        "08:06;Ketone;0,4;mmol/L;;",
        "08:10;Temporäre Basalrate;50;%;Dauer: 30 min;",
    ]
    parsed = read(lines(MYLIFE, *(f"Do.;14.03.24;{each}" for each in rows)))
    assert parsed.events == [
        at(0, "bolus", 4.5),
        at(0, "carbs", 45),
        at(3, "basal_rate", 0.8),
        at(5, "exercise", 30),
        at(6, "ketones", 0.4),
        at(10, "basal_rate", 0.4),
        at(40, "basal_rate", 0.8),
    ]
    assert parsed.notes == (AmountsIgnored(("Basal",)),)


def test_a_dotted_date_has_the_day_first():
    assert read(lines(MYLIFE, "Mo.;04.03.24;08:00;Bolus;2;U;;")).events == [at(-10 * 1440, "bolus", 2)]


def test_carbs_marked_as_the_treatment_of_a_low_are_no_meal():
    parsed = read(lines(MYLIFE, "Do.;14.03.24;08:00;Kohlenhydrate;15;g KH;HypoTreatment;"))
    assert parsed.events == [at(0, "low_treatment", 15)]
