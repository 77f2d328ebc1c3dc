import pytest

from core.errors import InputError
from core.formats import Format, read
from core.formats.parsed import AmountsIgnored, BeyondSensor, DurationAssumed
from tests.exports import GLOOKO_TITLE, at, lines, zipped

# A file's name, its English and its French headings, and its rows after the date.
FILES = {
    "cgm_data_1": ("CGM Glucose Value (mg/dl),Serial Number", "Valeur MCG (mg/dl),N", ["08:00,120.0,S"]),
    "cgm_data_2": ("CGM Glucose Value (mmol/l),Serial Number", "Valeur MCG (mmol/l),N", ['08:05,"5,0",S']),
    "bg_data_1": ("Glucose Value (mg/dl),Manual Reading,Serial Number", "Valeur (mg/dl),Manuel,N", ["08:01,88,M,S"]),
    "cgm_carbs_data_1": ("Carbs (g)", "Glucides (g)", ["08:06,12"]),
    "alarms_data_1": ("Alarm/Event,Serial Number", "Alarme,N", ["08:00,Pod expired,S"]),
    "Insulin data/bolus_data_1": (
        "Insulin Type,Blood Glucose Input (mg/dl),Carbs Input (g),Carbs Ratio,Insulin Delivered (U),"
        "Initial Delivery (U),Extended Delivery (U),Serial Number",
        "Type d'insuline,Glycémie (mg/dl),Glucides (g),Rapport,Insuline (U),Initiale (U),Prolongée (U),N",
        ["08:02,Normal,141.0,45.0,10.0,4.5,,,S"],
    ),
    "Insulin data/basal_data_1": (
        "Insulin Type,Duration (minutes),Percentage (%),Rate,Insulin Delivered (U),Serial Number",
        "Type d'insuline,Durée (minutes),Pourcentage (%),Débit,Insuline (U),N",
        ["08:00,Scheduled,10,,0.8,0.1,S", "08:10,Suspend,20,,,,S"],
    ),
    "Insulin data/insulin_data_1": (
        "Total Bolus (U),Total Insulin (U),Total Basal (U),Serial Number",
        "Bolus total (U),Insuline totale (U),Basal total (U),N",
        ["23:55,11.0,30.2,19.2,S"],
    ),
    "Manual data/manual_insulin_data_1": (
        "Name,Value,Insulin Type",
        "Nom,Valeur,Type d'insuline",
        ["08:03,Tresiba,18,"],
    ),
    "Manual data/medication_data_1": ("Name,Value,Medication Type", "Nom,Valeur,Médicament", ["08:03,Metformin,500,"]),
    "Manual data/exercise_data_1": (
        "Name,Intensity,Duration (minutes),Calories Burned",
        "Nom,Intensité,Durée (minutes),Calories",
        ["08:04,Run,High,35,300"],
    ),
    "Manual data/food_data_1": (
        "Name,Carbs (g),Fat,Protein,Calories,Serving Quantity,Number of Servings",
        "Nom,Glucides (g),Lipides,Protéines,Calories,Portion,Nombre",
        ["08:07,Toast,20,3,4,150,slice,1"],
    ),
}
EVENTS = [
    at(0, "basal_rate", 0.8),
    at(0, "glucose", 120),
    at(1, "fingerstick", 88),
    at(2, "bolus", 4.5),
    at(2, "carbs", 45),
    at(3, "long_insulin", 18),
    at(4, "exercise", 35),
    at(5, "glucose", 90.1),
    at(6, "carbs", 12),
    at(7, "carbs", 20),
    at(10, "basal_rate", 0),
    at(30, "basal_rate", 0.8),
]


def table(name, rows=None, *, english=True):
    heading = "Timestamp," + FILES[name][0] if english else "Horodatage," + FILES[name][1]
    return lines(GLOOKO_TITLE, heading, *(f"2024-03-14 {each}" for each in rows or FILES[name][2]))


@pytest.mark.parametrize("english", [True, False], ids=["English", "another language"])
@pytest.mark.parametrize("named", [True, False], ids=["named", "renamed"])
def test_each_file_is_read_for_what_it_is_and_totals_and_ratios_are_not_read(english, named):
    files = {f"{name if named else index}.csv": table(name, english=english) for index, name in enumerate(FILES)}
    parsed = read(zipped(files))
    assert (parsed.format, parsed.events, parsed.skipped, parsed.notes) == (Format.GLOOKO, EVENTS, 0, ())


def test_the_daily_totals_alone_give_nothing():
    with pytest.raises(InputError, match="Glooko file holds no"):
        read(table("Insulin data/insulin_data_1"))


def test_an_extended_bolus_is_spread_over_an_assumed_time():
    parsed = read(table("Insulin data/bolus_data_1", ["08:00,Extended,0,0,,6,2,4,S"]))
    assert parsed.events == [at(0, "bolus", 2.5), *(at(minute, "bolus", 0.5) for minute in range(15, 120, 15))]
    assert parsed.notes == (DurationAssumed(120),)


def test_the_marks_for_low_and_high_stay_a_low_and_a_high():
    parsed = read(table("cgm_data_2", ["08:00,0.1,S", "08:05,111.1,S"]))
    assert (parsed.events, parsed.notes) == ([at(0, "glucose", 39), at(5, "glucose", 401)], (BeyondSensor(2),))


def test_the_titles_range_shows_the_date_order():
    data = lines("Name:A,Date Range:14/02/2024 - 04/03/2024", "Timestamp,Carbs (g)", "04/03/2024 08:00,20")
    assert read(data).events == [at(-10 * 1440, "carbs", 20)]


def test_a_table_that_is_not_known_is_not_guessed_at_and_is_warned_of():
    unknown = lines(GLOOKO_TITLE, "Timestamp,Insulin,Carbs,a,b,c", "2024-03-14 08:00,30,200,,,")
    parsed = read(zipped({"cgm_data_1.csv": table("cgm_data_1"), "pen_insulin_data_1.csv": unknown}))
    assert (parsed.events, parsed.notes) == ([at(0, "glucose", 120)], (AmountsIgnored(("pen_insulin_data_1.csv",)),))


@pytest.mark.parametrize(("old", "new"), [(b"Number\n", b"Number,Remarks\n"), (b"Insulin Type,", b"")])
def test_a_column_more_or_less_does_not_make_it_another_table(old, new):
    data = table("Insulin data/bolus_data_1").replace(old, new)
    assert read(data if new else data.replace(b"Normal,", b"")).events == [at(2, "bolus", 4.5), at(2, "carbs", 45)]
