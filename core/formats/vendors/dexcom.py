"""Dexcom Clarity's CSV."""

import re
import sys
from functools import lru_cache

from core.errors import InputError
from core.events import Kind
from core.formats.parsed import Format
from core.formats.parsing.builder import ImportBuilder
from core.formats.parsing.cells import duration, folded, is_blank, number, quoted
from core.formats.parsing.headings import EXERCISE, insulin_kind
from core.formats.parsing.table import ABSENT, Header, Layout
from core.formats.parsing.timestamps import parse_timestamp

_NAMES = {
    "time": r"^timestamp|thh mm ss",
    "type": r"event type|ereignisart|^tipo de evento|^type d evenement",
    "subtype": r"sub ?t[iy]p|unterart|sous type",
    "glucose": r"^(?!.*\bmin\b).*(gl[uy][ck][oe].*(mg|mmol)|glucose value)",
    "insulin": r"insulin",
    "carbs": r"carb|kohlenhydrat|glucide",
    "duration": r"^(duration|dauer|duracion|duree)",
    "transmitter_time": r"transmitter time",
    "transmitter": r"transmitter id",
}
_POSITIONS = {
    "time": 1,
    "type": 2,
    "subtype": 3,
    "glucose": 7,
    "insulin": 8,
    "carbs": 9,
    "duration": 10,
    "transmitter_time": 12,
    "transmitter": 13,
}
_TYPES = (
    (re.compile(r"^(egv|vge|egw|ggw|gge)$"), Kind.GLUCOSE),
    (re.compile(r"[ck]alibr|etalonn|^(bg|blood glucose)$|較正|校正|校准"), Kind.FINGERSTICK),
    (re.compile(r"^insulin"), Kind.BOLUS),
    (re.compile(r"^(carb|kohlenhydrat|glucide|ko+lhydrat|hidratos)"), Kind.CARBS),
    (re.compile(rf"{EXERCISE}|^a[ck]tivi"), Kind.EXERCISE),
)
_ALERT = re.compile(r"alert|alarm|warn|avis", re.IGNORECASE)


def layout(header: Header) -> Layout | None:
    width = len(header.cells)
    has_usual_positions = (
        width > _POSITIONS["transmitter_time"]
        and "thh mm ss" in header.names[1]
        and header.unit(_POSITIONS["glucose"]) is not None
    )
    at = header.locate(
        _NAMES, {role: position for role, position in _POSITIONS.items() if has_usual_positions and position < width}
    )
    if ABSENT in (at["time"], at["glucose"]):
        return None
    if sum(at[role] != ABSENT for role in ("type", "subtype", "transmitter_time", "transmitter")) < 2:
        return None
    unit = header.unit(at["glucose"])

    def read(cells: list[str], builder: ImportBuilder) -> None:
        named, time, glucose, transmitter_seconds = (
            cells[at["type"]],
            cells[at["time"]],
            cells[at["glucose"]],
            cells[at["transmitter_time"]],
        )
        kind = _kind_named(named)
        # The rows about the patient, the device and the alerts have no time, and an alert's glucose is a threshold.
        if kind is None and (_ALERT.search(named) or (named and is_blank(time) and is_blank(transmitter_seconds))):
            return
        when = parse_timestamp(time)
        if kind is Kind.GLUCOSE or (kind is None and not is_blank(glucose) and not is_blank(transmitter_seconds)):
            transmitter = sys.intern(cells[at["transmitter"]])
            builder.add_reading(
                when,
                Kind.GLUCOSE,
                glucose or cells[at["subtype"]],
                unit,
                transmitter,
                _optional_count(transmitter_seconds),
            )
        elif kind is Kind.FINGERSTICK:
            builder.add_reading(when, kind, glucose, unit)
        elif kind is Kind.BOLUS or not is_blank(cells[at["insulin"]]):
            builder.add(when, _insulin_kind(cells[at["subtype"]]), number(cells[at["insulin"]]) or None)
        elif kind is Kind.CARBS or not is_blank(cells[at["carbs"]]):
            builder.add(when, Kind.CARBS, number(cells[at["carbs"]]) or None)
        elif kind is Kind.EXERCISE or not is_blank(cells[at["duration"]]):
            builder.add_exercise(when, duration(cells[at["duration"]]))
        elif not named:
            raise InputError("the event type {text} is not known", text=quoted(named))
        elif not is_blank(glucose):  # such as "fasting glucose", a mark on a sensor reading
            builder.ignore_rows(named)

    return Layout(Format.DEXCOM, read)


@lru_cache(maxsize=64)
def _kind_named(cell: str) -> Kind | None:
    return next((kind for pattern, kind in _TYPES if pattern.search(folded(cell))), None)


def _insulin_kind(subtype: str) -> Kind:
    if kind := insulin_kind(subtype) if subtype else Kind.BOLUS:
        return kind
    raise InputError("cannot tell whether the insulin {text} is rapid or long-acting", text=quoted(subtype))


def _optional_count(transmitter_seconds: str) -> float | None:
    """None for a damaged cell. The transmitter's time only orders readings, so the reading is still kept."""
    try:
        return number(transmitter_seconds, grouped=True)
    except InputError:
        return None
