import pytest

from core.errors import InputError
from core.formats import Ambiguous, DateOrder, Options, read
from core.formats.parsed import AmountsIgnored, ColumnsIgnored, GlucoseAssumed, MeterInferred, UnitInferred
from core.units import Unit
from tests import exports
from tests.exports import as_events, at, lines, readings


@pytest.mark.parametrize(
    "time",
    [
        "2024-03-14T08:05:00Z", "2024-03-14 09:05+0100", "2024-03-14T03:35:00.250-04:30", "2024/3/14 8:05",
        "14.03.2024 08:05", "14.3.24 8.05", "3/14/24 8:05 AM", "03-14-2024 08:05:00 a. m.", "14 Mar 2024 08:05",
        "Thursday, March 14th, 2024 at 8:05am", "14 de marzo de 2024, 8:05", "14-Mär-24 08:05", "8:05 14/03/2024",
        "Thu Mar 14 04:05:00 EDT 2024", "14/03/2024 8h05", "20240314T080500", "45365.33680556", "1710403500",
        "1710403500000", "2024年3月14日 8:05",
    ],
)  # fmt: skip
def test_a_time_may_be_spelled_in_many_ways(time):
    assert read(lines("time;glucose mg/dL", f"{time};100")).events == [at(5, "glucose", 100)]


def test_midnight_and_noon_on_a_twelve_hour_clock():
    events = read(lines("time,carbs", "3/14/24 12:00 AM,1", "3/14/24 12:00 PM,2")).events
    assert events == [at(-480, "carbs", 1), at(240, "carbs", 2)]


@pytest.mark.parametrize(
    ("heading", "kind", "value"),
    [
        ("BG", "glucose", 40), ("Blood sugar", "glucose", 40), ("Glucemia", "glucose", 40), ("mg/dL", "glucose", 40),
        ("glucose_mgdl", "glucose", 40), ("Blutzucker", "glucose", 40), ("Fingerstick", "fingerstick", 40),
        ("Carbs (g)", "carbs", 40), ("CHO", "carbs", 40), ("Raciones", "carbs", 400), ("Insulin", "bolus", 40),
        ("Bolus (U)", "bolus", 40), ("Insulina rápida", "bolus", 40), ("Long-acting insulin", "long_insulin", 40),
        ("long_insulin", "long_insulin", 40), ("Lantus", "long_insulin", 40), ("Basal (U)", "long_insulin", 40),
        ("Basal rate", "basal_rate", 40), ("Basal (U/h)", "basal_rate", 40), ("HeartRate", "heart_rate", 40),
        ("Humulin N", "long_insulin", 40), ("Novorapid (U)", "bolus", 40), ("Exercise (min)", "exercise", 40),
        ("Activity minutes", "exercise", 40), ("Kulhydrater", "carbs", 40), ("Hypo treatment (g)", "low_treatment", 40),
    ],
)  # fmt: skip
def test_a_column_is_known_by_its_name(heading, kind, value):
    assert read(lines(f"Time,{heading}", "2024-03-14 08:00,40")).events == [at(0, kind, value)]


def test_settings_are_not_events_and_unused_columns_are_named():
    parsed = read(lines("Time,Carb ratio,Target glucose,Insulin on board,Carbs", "2024-03-14 08:00,10,110,2,40"))
    assert parsed.events == [at(0, "carbs", 40)]
    assert parsed.notes == (ColumnsIgnored(("Carb ratio", "Target glucose", "Insulin on board")),)


def test_a_diary_with_units_under_the_header_ticks_zeros_and_each_date_once():
    parsed = read(
        lines(
            "Date;Time;Glucose;Carbs;Meal bolus;Correction bolus",
            ";;mmol/L;g;U;U",
            "14/03/2024;08:00;5,5;x;2;1,5 U",
            ";08:05;LO;0;0;",
            ";08:10;oops;20;;",
            ";07:00;6;;;",
        )
    )
    assert parsed.events == [
        at(0, "bolus", 3.5),
        at(0, "carbs", None),
        at(0, "glucose", 99.1),
        at(5, "glucose", 39),
        at(10, "carbs", 20),
    ]
    assert [(each.line, str(each.cause)) for each in parsed.first_skipped] == [
        (5, "'oops' is not a glucose value"),
        (6, "the date is missing"),
    ]


def test_a_bare_basal_counts_only_where_it_is_too_large_to_be_a_rate():
    parsed = read(lines("time,basal", "2024-03-14 08:00,0.8", "2024-03-14 08:05,18"))
    assert (parsed.events, parsed.notes) == ([at(5, "long_insulin", 18)], (AmountsIgnored(("basal",)),))


def test_a_comma_in_a_note_is_harmless_and_one_in_a_value_is_damage():
    parsed = read(lines("time,mmol/L,notes", "2024-03-14 08:00,5.5,tea, toast", "2024-03-14 08:05,5,6,tea"))
    assert (parsed.events, parsed.skipped) == ([at(0, "glucose", 99.1)], 1)


def test_a_table_may_have_a_row_for_each_event():
    rows = ["Date,Type,Value,Unit", "2024-03-14 08:00,Glucose,5.5,mmol/L", '2024-03-14 08:01,Steps,"1,234",']
    assert read(lines(*rows)).events == [at(0, "glucose", 99.1), at(1, "steps", 1234)]


def test_dates_that_read_either_way_are_asked_about():
    data = lines("time,carbs", "12/03/2024 08:00,40")
    with pytest.raises(Ambiguous) as raised:
        read(data)
    assert (raised.value.option, raised.value.choices) == ("date_order", tuple(DateOrder))
    assert read(data, Options(date_order=DateOrder.DAY_FIRST)).events == [at(-2880, "carbs", 40)]
    assert read(data, Options(date_order=DateOrder.MONTH_FIRST)).events == [at(264 * 1440, "carbs", 40)]


def test_what_the_file_shows_outranks_the_options():
    options = Options(unit=Unit.MMOL_L, date_order=DateOrder.MONTH_FIRST)
    assert read(exports.spreadsheet(readings(3)), options).events == as_events(readings(3))


@pytest.mark.parametrize("damaged", ["03/14/2024,09:01,100,", "14/03/2042,09:01,100,"])
def test_one_mistyped_date_is_skipped(damaged):
    parsed = read(exports.spreadsheet(readings(60)) + lines(damaged))
    assert (parsed.events, parsed.skipped) == (as_events(readings(60)), 1)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (["24/03/14 8:00", "24/03/15 8:00", "24/03/16 8:00"], "begin with the year"),
        (["2024-11-03 8:00", "2024-12-03 8:00", "13-03-2024 8:00"], "swapped day and month"),
        (["2024-03-14", "2024-03-15"], "no time of day, which is needed"),
        (["45365", "45366"], "no time of day"),
        (["14/03/2024 8:00", "03/15/2024 8:00"], "some dates have the day first"),
    ],
)
def test_dates_that_would_mislead_are_refused(times, cause):
    with pytest.raises(InputError, match=cause):
        read(lines("date,carbs", *(f"{time},40" for time in times)))


def bare(*values):
    return lines("time,glucose", *(f"2024-03-14 08:{5 * i:02},{value}" for i, value in enumerate(values)))


@pytest.mark.parametrize(("values", "unit"), [((5.5, 7, 21), Unit.MMOL_L), ((30, 99, 180), Unit.MG_DL)])
def test_a_unit_that_the_values_prove_is_used_and_noted(values, unit):
    parsed = read(bare(*values))
    assert [event.value for event in parsed.events] == [unit.to_mg_dl(value) for value in values]
    assert parsed.notes == (UnitInferred(unit),)


@pytest.mark.parametrize("values", [(20, 25, 30), (5.5, 6, 110, 120)])
def test_a_unit_that_the_values_do_not_prove_is_asked_about(values):
    with pytest.raises(Ambiguous) as raised:
        read(bare(*values))
    assert raised.value.option == "unit"
    assert read(bare(*values), Options(unit=Unit.MMOL_L)).events[0].value == Unit.MMOL_L.to_mg_dl(values[0])


@pytest.mark.parametrize(
    "rows",
    [
        ["2024-03-14T08:00:00Z,131", "2024-03-14T09:05:00+01:00,98"],
        ["14/03/2024;08:00;131;tea", "14/03/2024;08:05;98;"],
        ["My readings", "131\t2024-03-14 08:00", "98\t2024-03-14 08:05"],
        ["tested_at,value", "3/14/24 8:00,131", "3/14/24 8:05,98"],
        ["tested_at,value,tzOffset", "3/14/24 3:00,131,\u201c-05:00\u201d", "3/14/24 4:05,98,\u201c-0400\u201d"],
    ],
)
def test_a_lone_column_of_values_is_glucose_and_the_notes_say_so(rows):
    parsed = read(lines(*rows))
    assert parsed.events == [at(0, "glucose", 131), at(5, "glucose", 98)]
    assert (parsed.skipped, parsed.notes) == (0, (GlucoseAssumed(), UnitInferred(Unit.MG_DL)))


@pytest.mark.parametrize(
    "rows",
    [
        ["2024-03-14 08:00,131,45"],
        ["time,weight", "2024-03-14 08:00,71"],
        ["time,value,unit", "2024-03-14 08:00,71,kg"],
        ["time,value,insulin type", "2024-03-14 08:00,7,Lantus"],
    ],
)
def test_values_that_may_be_something_else_are_not_taken_for_glucose(rows):
    with pytest.raises(InputError, match="not recognised"):
        read(lines(*rows))


def test_an_offset_in_minutes_is_not_used_because_its_sign_is_unknown():
    parsed = read(lines("time,carbs,tzOffset", "2024-03-14 08:00,40,300"))
    assert (parsed.events, parsed.notes) == ([at(0, "carbs", 40)], (ColumnsIgnored(("tzOffset",)),))


def test_values_hours_apart_are_a_meters_unless_the_heading_names_a_sensor():
    data = exports.spreadsheet(readings(5, minutes=240))
    assert (read(data).events, read(data).notes) == (
        as_events(readings(5, minutes=240), "fingerstick"),
        (MeterInferred(5),),
    )
    assert read(data.replace(b"Glucose", b"CGM")).events == as_events(readings(5, minutes=240))


@pytest.mark.parametrize(
    ("heading", "rows", "unused"),
    [
        ("Total insulin", ["14 23:55,40", "15 23:55,38"], "Total insulin"),
        ("Total basal (U)", ["14 08:00,20", "14 20:00,20"], "Total basal (U)"),
        ("Daily carbs", ["14 23:55,200"], "Daily carbs"),
        ("Basal delivered (U)", ["14 08:00,0.075", "14 08:05,0.05"], "Basal delivered (U)"),
        ("Basal insulin", [f"14 0{hour}:00,1.2" for hour in range(6)], "Basal insulin"),
        ("Kohlenhydratverhältnis", ["14 08:00,10"], None),
    ],
)
def test_a_total_a_ratio_or_a_pumps_basal_is_no_dose_or_meal(heading, rows, unused):
    parsed = read(lines(f"time,{heading},steps", *(f"2024-03-{each},1" for each in rows)))
    assert {event.kind for event in parsed.events} == {"steps"}
    assert parsed.notes == ((AmountsIgnored((unused,)),) if unused else (ColumnsIgnored((heading,)),))


def test_a_total_for_each_meal_counts_once():
    rows = ["2024-03-14 08:00,4,1,5,30", "2024-03-14 12:00,3,,3,60"]
    assert read(lines("time,meal bolus,correction bolus,total bolus,total carbs", *rows)).events == [
        at(0, "bolus", 5),
        at(0, "carbs", 30),
        at(240, "bolus", 3),
        at(240, "carbs", 60),
    ]


def test_exercise_has_minutes_only_where_the_cell_gives_them():
    cells = ["45", "1 h 30 min", "0:20", "walk", "1", "no", "0"]
    events = read(lines("time,exercise", *(f"2024-03-14 08:0{i},{cell}" for i, cell in enumerate(cells)))).events
    assert [event.value for event in events] == [45, 90, 20, None, None]


def test_a_damaged_first_row_without_a_header_is_counted():
    parsed = read(lines("2024-03-14 08:00,oops", "2024-03-14 08:05,99", "2024-03-14 08:10,98"))
    assert (len(parsed.events), [each.line for each in parsed.first_skipped]) == (2, [1])


def test_in_a_table_of_events_a_total_is_no_dose_and_a_rate_is_no_injection():
    rows = ["Total insulin,40,U", "Basal,0.8,U/h", "Lantus,18,U", "Ketones,0.3,mmol/L", "Exercise,1,h"]
    parsed = read(lines("time,type,value,unit", *(f"2024-03-14 08:0{i},{each}" for i, each in enumerate(rows))))
    assert parsed.events == [
        at(1, "basal_rate", 0.8),
        at(2, "long_insulin", 18),
        at(3, "ketones", 0.3),
        at(4, "exercise", 60),
    ]
    assert parsed.notes == (AmountsIgnored(("Total insulin",)),)


@pytest.mark.parametrize(("cell", "units"), [("½", 0.5), ("2½", 2.5), ("11 ½ U", 11.5)])
def test_half_units_may_be_written_as_a_fraction(cell, units):
    assert read(lines("Time,Bolus", f"2024-03-14 08:00,{cell}")).events == [at(0, "bolus", units)]


def test_a_note_may_run_over_lines_though_a_cell_after_it_holds_a_time():
    parsed = read(lines("Time,Bolus,Note,Time zone", '"2024-03-14 09:00","4","pizza', 'and ""cake""","GMT+01:00"'))
    assert parsed.events == [at(0, "bolus", 4)]
