import pytest

from core.formats import Format, read
from core.formats.parsed import AmountsIgnored
from tests.exports import at, lines, row, zipped

BOLUS = (
    "Type,Bolus Type,Bolus Delivery Method,BG (mg/dL),Serial Number,Completion Date Time,Insulin Delivered,"
    "Food Delivered,Correction Delivered,Completion Status Desc,Bolex Start Date Time,Bolex Completion Date Time,"
    "Bolex Insulin Delivered,Bolex Completion Status Desc,Standard Percent,Duration (mins),Carb Size,"
    "Target BG (mg/dL),Correction Factor,Carb Ratio"
)
TIME = "2024-03-14T08:{:02}:00".format


def bolus(filled):
    return row(",", 20, {0: "Bolus", 2: "Standard", 3: 141, 14: 100, 17: 110, 18: 40, 19: 10} | filled)


SECTIONS = [
    ("Device Type,Serial Number,Description,Event Date Time,Readings (mg/dL)", f"t:slim X2,1,EGV,{TIME(0)},120"),
    ("Device Type,Serial Number,Description,Event Date Time,BG (mg/dL),Note", f"t:slim X2,1,BG,{TIME(1)},88,"),
    ("Device Type,Serial Number,Event Date Time,Commanded Basal Dose (units)", f"t:slim X2,1,{TIME(2)},0.05"),
    (BOLUS, bolus({5: TIME(3), 6: 6.5, 7: 6, 8: 0.5, 16: 60})),
]
EVENTS = [
    at(0, "glucose", 120),
    at(1, "fingerstick", 88),
    at(2, "basal_rate", 0.6),
    at(3, "bolus", 6.5),
    at(3, "carbs", 60),
]


def translated(header):
    return ",".join("Wert (mg/dL)" if "mg/dL" in name else "Spalte" for name in header.split(","))


@pytest.mark.parametrize("spell", [str, lambda header: header.replace(" ", ""), translated])
@pytest.mark.parametrize("as_zip", [True, False])
def test_each_table_is_read_for_what_it_is(spell, as_zip):
    tables = [lines(spell(header), body, "") for header, body in SECTIONS]
    parsed = read(zipped({f"{i}.csv": each for i, each in enumerate(tables)}) if as_zip else b"".join(tables))
    assert (parsed.format, parsed.events, parsed.skipped, parsed.notes) == (Format.TANDEM, EVENTS, 0, ())


def test_insulin_on_board_is_no_dose():
    parsed = read(lines(*SECTIONS[0], "", "Type,EventID,EventDateTime,IOB", f"IOB,81,{TIME(4)},13.2"))
    assert (parsed.events, parsed.skipped) == (EVENTS[:1], 0)


@pytest.mark.parametrize("delivered", [9, 6], ids=["with the extended part", "without it"])
def test_an_extended_bolus_runs_until_it_ended(delivered):
    data = lines(BOLUS, bolus({5: TIME(0), 6: delivered, 10: TIME(0), 11: TIME(45), 12: 3, 14: 67, 15: 120}))
    assert read(data).events == [at(0, "bolus", 7), at(15, "bolus", 1), at(30, "bolus", 1)]


def test_a_damaged_first_row_does_not_hide_the_first_section():
    parsed = read(lines(SECTIONS[0][0], "oops", SECTIONS[0][1], *SECTIONS[1]))
    assert (parsed.events, parsed.skipped) == (EVENTS[:2], 1)


def test_a_section_of_insulin_that_is_not_known_is_a_warning():
    parsed = read(lines(*SECTIONS[0], "Kind,Given,Insulin (U)", f"Pen,{TIME(5)},4"))
    assert parsed.events == [at(0, "glucose", 120)]
    assert AmountsIgnored(("Insulin (U)",)) in parsed.notes


def test_a_bolus_section_is_known_by_its_extended_columns_too():
    header = "Type,CompletionDateTime,InsulinDelivered,BolexInsulinDelivered"
    assert at(5, "bolus", 4) in read(lines(*SECTIONS[0], header, f"Bolus,{TIME(5)},4,")).events
