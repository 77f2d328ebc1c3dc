import pytest

from core.formats import read
from core.formats.parsed import AmountsIgnored
from tests.exports import CONTOUR, at, lines

GERMAN = "#,Datum und Zeit,BZ-Wert [mmol/L],Markierung,Datenquelle,Notizen,Aktivität,Mahlzeit [g],Medikament,Ort"


@pytest.mark.parametrize(
    "header",
    [CONTOUR.replace("mg/dL", "mmol/L"), GERMAN, GERMAN.replace("#", "Nr.")],
    ids=["English", "another language", "numbered in words"],
)
def test_the_list_of_medicines_gives_the_doses(header):
    medicines = "Fast-acting Insulin (Bolus): 5,5 U,Metformin: 500 mg,Long-acting Insulin (Basal): 18 U,Mine: 3 U"
    parsed = read(
        lines(
            header,
            f'1,14/03/2024 08:00:00,,,Manual,,,45.0,"{medicines}",',
            "2,14/03/2024 08:01:00,0.9,No mark,Meter,,Walking: 30 min,,,",
        )
    )
    assert parsed.events == [
        at(0, "bolus", 5.5),
        at(0, "carbs", 45),
        at(0, "long_insulin", 18),
        at(1, "exercise", 30),
        at(1, "fingerstick", 16.2),
    ]
    assert parsed.notes == (AmountsIgnored(("Mine",)),)
