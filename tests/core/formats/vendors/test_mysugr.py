import pytest

from core.formats import Format, read
from core.formats.parsed import AmountsIgnored
from tests.exports import MYSUGR, at, lines, row

TRANSLATED = row(",", 27, dict.fromkeys(range(27), "x") | {3: "x (mg/dL)", 11: '"x (y, z 1)"'})


def entry(minute, filled):
    return row(",", 27, {0: '"Mar 14, 2024"', 1: f"8:{minute:02}:00 AM"} | filled)


@pytest.mark.parametrize("header", [MYSUGR, TRANSLATED], ids=["English", "another language"])
def test_a_bolus_is_its_two_parts_and_glucose_is_a_meters(header):
    parsed = read(
        lines(
            header,
            entry(0, {3: 131, 4: 5, 7: 4, 8: 1, 11: 45}),
            entry(1, {5: 18, 6: 2}),
            entry(2, {13: 40, 14: 2, 16: 900, 20: 80, 22: '"0,6"'}),
        )
    )
    assert (parsed.format, parsed.skipped, parsed.notes) == (Format.MYSUGR, 0, ())
    assert parsed.events == [
        at(0, "bolus", 5),
        at(0, "carbs", 45),
        at(0, "fingerstick", 131),
        at(1, "bolus", 2),
        at(1, "long_insulin", 18),
        at(2, "exercise", 40),
        at(2, "ketones", 0.6),
        at(2, "steps", 900),
    ]


def test_carbs_are_multiplied_by_the_factor_in_their_heading():
    header = 'Datum,Zeit,Bolus (Mahlzeit),"Mahlzeitkohlenhydrate (Broteinheiten, Faktor 12)"'
    assert read(lines(header, '14.03.2024,08:00:00,3,"2,5"')).events == [at(0, "bolus", 3), at(0, "carbs", 30)]


def test_an_entry_has_its_own_time_zone_and_a_temporary_basal_is_warned_of():
    parsed = read(lines(MYSUGR, entry(0, {3: 99, 9: 50, 10: 60, 25: "GMT+01:00"})))
    assert parsed.events == [at(-60, "fingerstick", 99)]
    assert parsed.notes == (AmountsIgnored(("Temporary Basal Percentage",)),)


def test_wide_brackets_in_the_headings_make_no_difference():
    header = MYSUGR.translate({ord("("): 0xFF08, ord(")"): 0xFF09})
    assert read(lines(header, entry(0, {11: 45}))).events == [at(0, "carbs", 45)]
