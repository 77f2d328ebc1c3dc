"""Medtronic CareLink's CSV: a section for the pump and one for the sensor, each under its own header."""

import re

from core.events import Kind
from core.formats.parsed import Format, InsulinUntyped
from core.formats.parsing.builder import ImportBuilder, PendingEvent
from core.formats.parsing.cells import is_blank, number
from core.formats.parsing.headings import SERVINGS
from core.formats.parsing.table import ABSENT, Header, Layout
from core.formats.parsing.timestamps import Timestamp, join_date_and_time, parse_timestamp

_NAMES = {
    "date": r"^(date|datum|fecha|data)$",
    "time": r"^(time|zeit|uhrzeit|hora|heure|tijd|ora|tid)$",
    "new_time": r"^new device time",
    "sensor": r"^sensor ?glu[ck]ose|^glucosa del sensor|^glucose du capteur",
    "fingerstick": r"^(bg reading|bz messwert|lectura de gs)",
    "calibration": r"^sensor calibration bg",
    "basal": r"^(basal ?rate|indice basal|debit basal) \w+ h$",
    "bolus": r"^(bolus volume delivered|abgegebene[rs]? bolus|volumen de bolus administrado)",
    "bolus_source": r"^bolus source",
    "carbs": r"^bwz carb input|kh eingabe",
    "marker": r"^(event marker|ereignismark|marcador de evento)",
}
# As in the 48-column layout. Other versions have more columns, in other places.
_POSITIONS = {"date": 1, "time": 2, "new_time": 3, "fingerstick": 4, "basal": 6, "bolus": 12, "carbs": 24}
_POSITIONS |= {"calibration": 30, "sensor": 31, "marker": 33, "bolus_source": 42}
_ISIG_POSITION = 32
_MARKER = re.compile(r"(insulin[ae]?|meal|comida|mahlzeit|repas)\b\s*:?\s*(.*)", re.IGNORECASE)


def layout(header: Header) -> Layout | None:
    isig = header.column(r"\bisig")
    if isig == ABSENT and not header.columns("^bwz "):
        return None
    has_usual_positions = (
        isig == _ISIG_POSITION and len(header.cells) > _POSITIONS["bolus_source"] and header.unit(isig - 1) is not None
    )
    at = header.locate(
        _NAMES, _POSITIONS if has_usual_positions else {"sensor": isig - 1} if header.unit(max(isig - 1, 0)) else {}
    )
    if ABSENT in (at["date"], at["time"]):
        return None
    unit = header.unit(at["sensor"]) or header.unit(at["fingerstick"])
    in_servings = at["carbs"] != ABSENT and re.search(SERVINGS, header.names[at["carbs"]])

    def read(cells: list[str], builder: ImportBuilder) -> None:
        if not cells[at["date"]][:1].isdecimal() and any(cell.startswith("-----") for cell in cells):  # opens a section
            return
        when = parse_timestamp(join_date_and_time(cells[at["date"]], cells[at["time"]]))
        for role, kind in (("sensor", Kind.GLUCOSE), ("fingerstick", Kind.FINGERSTICK)):
            if not is_blank(cells[at[role]]):
                builder.add_reading(when, kind, cells[at[role]], unit)
        if unit and (calibration := number(cells[at["calibration"]])):
            builder.calibrations.append(PendingEvent(builder.line, when, Kind.FINGERSTICK, calibration, unit))
        if (rate := number(cells[at["basal"]])) is not None:
            builder.add(when, Kind.BASAL_RATE, rate)
        # A closed loop's automatic insulin is added up by the day and listed in the bolus column.
        if cells[at["bolus"]] and "auto_insulin" not in cells[at["bolus_source"]].lower():
            builder.add_amount(when, Kind.BOLUS, cells[at["bolus"]])
        if carbs := number(cells[at["carbs"]]):
            builder.add(when, Kind.CARBS, builder.grams_in(carbs) if in_servings else carbs)
        _add_marker(when, cells[at["marker"]], builder)
        if not is_blank(cells[at["new_time"]]):
            builder.clock_changes.append((when, parse_timestamp(cells[at["new_time"]])))

    return Layout(Format.CARELINK, read)


def _add_marker(when: Timestamp, marker: str, builder: ImportBuilder) -> None:
    """`Insulin: 27,00` or `Meal: 60,00grams`."""
    if not (match := _MARKER.match(marker)):
        return
    text, in_servings = re.subn(rf"(?<=\d) ?({SERVINGS})\w*$", "", match[2].lower())
    amount = number(text) or None
    if match[1].lower().startswith("insulin"):
        builder.add(when, Kind.BOLUS, amount)
        builder.notes[InsulinUntyped()] = None
    else:
        builder.add(when, Kind.CARBS, builder.grams_in(amount) if amount and in_servings else amount)
