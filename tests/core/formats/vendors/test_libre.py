import pytest

from core.formats import Ambiguous, Format, Options, read
from core.formats.parsed import ServingsCounted
from tests.exports import FREESTYLE, LIBREVIEW, at, lines, row

DESKTOP = {
    "English": FREESTYLE.replace("\t", "|"),
    "mistyped": FREESTYLE.replace("\t", "|")
    .replace("Time|Record", "Tim|Recod")
    .replace("numeric Rapid", "nmeric Rapid"),
    "Spanish": "ID|Hora|Tipo de registro|Histórico glucosa (mg/dL)|Glucosa leída (mg/dL)|"
    "Insulina de acción rápida sin valor numérico|Insulina de acción rápida (unidades)|Alimentos sin valor numérico|"
    "Carbohidratos (gramos)|Insulina de acción lenta sin valor numérico|Insulina de acción lenta (unidades)|Notas|"
    "Glucosa de la tira (mg/dL)|Cetonas (mmol/L)|Insulina comida (unidades)|Insulina corrección (unidades)|"
    "Insulina cambio usuario (unidades)|Hora anterior|Hora actualizada",
    "German": "ID|Uhrzeit|Art des Eintrags|Historische Glukose (mg/dL)|Gescannte Glukose (mg/dL)|"
    "Schnell wirkendes Insulin, nicht numerisch|Schnell wirkendes Insulin (Einheiten)|Lebensmittel, nicht numerisch|"
    "Kohlenhydrate (Gramm)|Lang wirkendes Insulin, nicht numerisch|Lang wirkendes Insulin (Einheiten)|Notizen|"
    "Teststreifen-Blutzucker (mg/dL)|Keton (mmol/L)|Mahlzeiten-Insulin (Einheiten)|Korrektur-Insulin (Einheiten)|"
    "Insulin-Änderung durch Anwender (Einheiten)|Vorherige Uhrzeit|Neue Uhrzeit",
}
PORTAL = {
    "English": LIBREVIEW,
    "with ketones": LIBREVIEW + ",Historic Ketone mmol/L,Scan Ketone mmol/L",
    "German": "Gerät,Seriennummer,Gerätezeitstempel,Aufzeichnungstyp,Glukosewert-Verlauf mg/dL,Glukose-Scan mg/dL,"
    "Nicht numerisches schnellwirkendes Insulin,Schnellwirkendes Insulin (Einheiten),Nicht numerische Nahrungsdaten,"
    "Kohlenhydrate (Gramm),Kohlenhydrate (Portionen),Nicht numerisches Depotinsulin,Depotinsulin (Einheiten),Notizen,"
    "Glukose-Teststreifen mg/dL,Keton mmol/L,Mahlzeiteninsulin (Einheiten),Korrekturinsulin (Einheiten),"
    "Insulin-Änderung durch Anwender (Einheiten)",
    "French": "Appareil,Numéro de série,Horodatage de l'appareil,Type d'enregistrement,Historique de la glycémie mg/dL,"
    "Numérisation de la glycémie mg/dL,Insuline à action rapide sans valeur numérique,"
    "Insuline à action rapide (unités),Alimentation sans valeur numérique,Glucides (grammes),Glucides (portions),"
    "Insuline à action longue sans valeur numérique,Insuline à action longue (unités),Remarques,"
    "Glycémie par bandelette mg/dL,Cétone mmol/L,Insuline repas (unités),Correction insuline (unités),"
    "Insuline modifiée par l'utilisateur (unités)",
    "Dutch": "Apparaat,Serienummer,Tijdstempel apparaat,Gegevenstype,Historische glucose mg/dl,Scan Glucose mg/dl,"
    "Niet-numerieke snelwerkende insuline,Snelwerkende insuline (eenheden),Niet-numeriek voedsel,Koolhydraten (gram),"
    "Koolhydraten (porties),Niet-numerieke langwerkende insuline,Langwerkende insuline (eenheden),Notities,"
    "Strip Glucose mg/dl,Keton mmol/l,Maaltijdinsuline (eenheden),Correctie insuline (eenheden),"
    "Wijzigen insuline gebruiker (eenheden)",
    "Swedish": "Enhet,Serienummer,Enhetens tidsstämpel,Registertyp,Historiskt glukosvärde mg/dL,"
    "Skanna glukosvärde mg/dL,Icke-numeriskt snabbverkande insulin,Snabbverkande insulin (enheter),Icke-numerisk mat,"
    "Kolhydrater (gram),Kolhydrater (portioner),Icke-numeriskt långtidsverkande insulin,"
    "Långtidsverkande insulin (enheter),Anteckningar,Glukossticka mg/dL,Keton mmol/L,Måltidsinsulin (enheter),"
    "Korrigeringsinsulin (enheter),Användarändrat insulin (enheter)",
    "unknown": "a,b,c,d,e mg/dL,f mg/dL,g,h,i,j,k,l,m,n,o mg/dL,p mmol/L,q,r,s",
}
# The record type, the column in the desktop layout and in LibreView's, the cell, and the event.
ROWS = [
    (0, 3, 4, "40", "glucose", 40),
    (1, 4, 5, "500", "scan", 500),
    (2, 12, 14, "95", "fingerstick", 95),
    (4, 5, 6, "1", "bolus", None),
    (4, 6, 7, '"8,5"', "bolus", 8.5),
    (4, 9, 11, "1.0", "long_insulin", None),
    (4, 10, 12, "31", "long_insulin", 31),
    (4, 14, 16, "3", "bolus", 3),
    (5, 7, 8, "1", "carbs", None),
    (5, 8, 9, "45", "carbs", 45),
]
EVENTS = [at(minute, *each[-2:]) for minute, each in enumerate(ROWS)]


def encoded(data, encoding):
    return data.decode().encode(encoding)


@pytest.mark.parametrize("language", DESKTOP)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "mac-roman"])
def test_the_filled_column_says_what_a_desktop_row_is(language, encoding):
    body = [row("\t", 19, {0: 7, 1: f"2024.03.14 08:0{i}", 2: r[0], r[1]: r[3]}) for i, r in enumerate(ROWS)]
    parsed = read(encoded(lines("A name", "# 12", DESKTOP[language].replace("|", "\t"), *body), encoding))
    assert (parsed.format, parsed.events, parsed.skipped) == (Format.FREESTYLE, EVENTS, 0)


@pytest.mark.parametrize("language", PORTAL)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "mac-roman"])
def test_the_filled_column_says_what_a_libreview_row_is(language, encoding):
    body = [row(",", 19, {2: f"14-03-2024 08:0{i}", 3: r[0], r[2]: r[3]}) for i, r in enumerate(ROWS)]
    note = row(",", 19, {2: "14-03-2024 09:00", 3: 6, 13: '"pizza,\nand wine"'})
    ketone = row(",", 19, {2: "14-03-2024 09:00", 3: 3, 15: 0.3})
    parsed = read(encoded(lines("Title,,", "", PORTAL[language], note, ketone, *body), encoding))
    assert (parsed.format, parsed.events, parsed.skipped) == (Format.LIBREVIEW, [*EVENTS, at(60, "ketones", 0.3)], 0)


def test_the_exercise_tag_and_a_sensors_ketones_are_kept():
    rows = ({3: 6, 13: "Exercise"}, {3: 6, 13: "no exercise today"}, {3: 0, 4: 99, 19: 0.4}, {3: 3, 15: "0.0"})
    body = [row(",", 21, {2: f"14-03-2024 08:0{minute}"} | each) for minute, each in enumerate(rows)]
    parsed = read(lines(PORTAL["English"] + ",Historic Ketone mmol/L,Scan Ketone mmol/L", *body))
    assert parsed.events == [at(0, "exercise", None), at(2, "glucose", 99), at(2, "ketones", 0.4), at(3, "ketones", 0)]


@pytest.mark.parametrize(("options", "grams"), [(Options(), 10), (Options(serving_grams=12), 12)])
def test_servings_are_counted_in_grams_and_the_notes_say_how(options, grams):
    header = DESKTOP["Spanish"].replace("gramos", "raciones")
    parsed = read(lines(header, row("|", 19, {1: "2024/03/14 08:00", 2: 5, 8: "4,5"})), options)
    assert (parsed.events, parsed.notes) == ([at(0, "carbs", 4.5 * grams)], (ServingsCounted(grams),))


def test_the_2018_layout_has_automatic_readings_of_type_1_and_its_own_serving():
    header = LIBREVIEW.split(",", 2)[2].replace("(servings),", "(servings),Grams of Carbs per Serving,")
    body = [row(",", 18, {0: "3/14/24 8:00", 1: 1, 2: 117}), row(",", 18, {0: "3/14/24 8:05", 1: 5, 8: 2, 9: 15})]
    parsed = read(lines("Patient report", "A name,1/1/00", header, *body))
    assert (parsed.events, parsed.notes) == ([at(0, "glucose", 117), at(5, "carbs", 30)], ())


def test_the_date_in_the_title_settles_the_order_only_while_the_rows_are_spelled_like_it():
    def export(time):
        return lines("Glucose Data,Generated on,14-03-2024 10:00 UTC", LIBREVIEW, row(",", 19, {2: time, 3: 0, 4: 99}))

    assert read(export("12-03-2024 08:00")).events == [at(-2 * 24 * 60, "glucose", 99)]
    with pytest.raises(Ambiguous):
        read(export("3/12/24 8:00"))


def test_a_value_split_by_an_unquoted_decimal_comma_is_not_misread():
    body = [row(",", 19, {2: f"14-03-2024 08:0{i}", 3: 0, 4: cell}) for i, cell in enumerate(["2.2", "5,6"])]
    parsed = read(lines(LIBREVIEW.replace("mg/dL", "mmol/L"), *body))
    assert (parsed.events, parsed.skipped) == ([at(0, "glucose", 39.6)], 1)
