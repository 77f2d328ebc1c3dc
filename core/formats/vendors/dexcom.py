"""Dexcom Clarity's CSV."""

import re
import sys
from functools import lru_cache

from core.errors import InputError
from core.events import Kind
from core.formats.parsed import Format
from core.formats.parsing.builder import ImportBuilder
from core.formats.parsing.cells import folded, is_blank, number, quoted
from core.formats.parsing.headings import is_long_acting
from core.formats.parsing.table import ABSENT, Head, Layout
from core.formats.parsing.timestamps import stamp

_NAMES = {
    "time": r"^timestamp|thh mm ss",
    "type": r"event type|ereignisart|^tipo de evento|^type d evenement",
    "subtype": r"sub ?t[iy]p|unterart|sous type",
    "glucose": r"^(?!.*\bmin\b).*(gl[uy][ck][oe].*(mg|mmol)|glucose value)",
    "insulin": r"insulin",
    "carbs": r"carb|kohlenhydrat|glucide",
    "ticks": r"transmitter time",
    "transmitter": r"transmitter id",
}
_PLACES = {"time": 1, "type": 2, "subtype": 3, "glucose": 7, "insulin": 8, "carbs": 9, "ticks": 12, "transmitter": 13}
_TYPES = (
    (re.compile(r"^(egv|vge|egw|ggw|gge)$"), Kind.GLUCOSE),
    (re.compile(r"[ck]alibr|etalonn|^(bg|blood glucose)$"), Kind.FINGERSTICK),
    (re.compile(r"^insulin"), Kind.BOLUS),
    (re.compile(r"^(carb|kohlenhydrat|glucide|ko+lhydrat|hidratos)"), Kind.CARBS),
)
_ALERT = re.compile(r"alert|alarm|warn|avis", re.IGNORECASE)
_FAST_ACTING = re.compile(r"^$|fast|rapid|schnell|kurz|snel|snabb")


def layout(head: Head) -> Layout | None:
    width = len(head.cells)
    in_place = width > _PLACES["ticks"] and "thh mm ss" in head.names[1] and head.unit(_PLACES["glucose"]) is not None
    at = head.locate(_NAMES, {role: place for role, place in _PLACES.items() if in_place and place < width})
    if ABSENT in (at["time"], at["glucose"]):
        return None
    if sum(at[role] != ABSENT for role in ("type", "subtype", "ticks", "transmitter")) < 2:
        return None
    unit = head.unit(at["glucose"])

    def read(cells: list[str], builder: ImportBuilder) -> None:
        named, time, glucose, ticks = cells[at["type"]], cells[at["time"]], cells[at["glucose"]], cells[at["ticks"]]
        kind = _kind_named(named)
        # The rows about the patient, the device and the alerts have no time, and an alert's glucose is a threshold.
        if kind is None and (_ALERT.search(named) or (named and is_blank(time) and is_blank(ticks))):
            return
        when = stamp(time)
        if kind is Kind.GLUCOSE or (kind is None and not is_blank(glucose) and not is_blank(ticks)):
            transmitter = sys.intern(cells[at["transmitter"]])
            builder.add_reading(when, Kind.GLUCOSE, glucose or cells[at["subtype"]], unit, transmitter, _count(ticks))
        elif kind is Kind.FINGERSTICK:
            builder.add_reading(when, kind, glucose, unit)
        elif kind is Kind.BOLUS or not is_blank(cells[at["insulin"]]):
            builder.add(when, _insulin_kind(cells[at["subtype"]]), number(cells[at["insulin"]]) or None)
        elif kind is Kind.CARBS or not is_blank(cells[at["carbs"]]):
            builder.add(when, Kind.CARBS, number(cells[at["carbs"]]) or None)
        elif not named or not is_blank(glucose):
            raise InputError("the event type {text} is not known", text=quoted(named))

    return Layout(Format.DEXCOM, read)


@lru_cache(maxsize=64)
def _kind_named(cell: str) -> Kind | None:
    return next((kind for pattern, kind in _TYPES if pattern.search(folded(cell))), None)


def _insulin_kind(subtype: str) -> Kind:
    if is_long_acting(subtype):
        return Kind.LONG_INSULIN
    if _FAST_ACTING.search(folded(subtype)):
        return Kind.BOLUS
    raise InputError("cannot tell whether the insulin {text} is rapid or long-acting", text=quoted(subtype))


def _count(ticks: str) -> float | None:
    """The transmitter's time only orders the readings, so none is lost for want of it."""
    try:
        return number(ticks, grouped=True)
    except InputError:
        return None
