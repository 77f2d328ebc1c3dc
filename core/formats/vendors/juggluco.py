"""Juggluco's exports: stream, scans and history, which share their columns, and amounts."""

from functools import lru_cache

from core.clock import HOUR
from core.events import Kind
from core.formats.parsed import Format
from core.formats.parsing.builder import ImportBuilder
from core.formats.parsing.cells import folded, number
from core.formats.parsing.headings import CARBS, EXERCISE, KETONES, first_kind, insulin_kind
from core.formats.parsing.table import ABSENT, Header, Layout
from core.formats.parsing.timestamps import MOST_OFFSET_HOURS, Timestamp, parse_timestamp

_NAMES = {"unix": "^unix ?time$", "local": "^yyyy mm", "zone": "^tz$", "value": "^value$", "label": "^label$"}
# The labels that the app comes with, which it cuts off at 11 characters. The wearer may rename them.
_LABELS = (
    (r"^(dextro|hypo)", Kind.LOW_TREATMENT),
    (rf"{CARBS}|weglowodan", Kind.CARBS),
    (KETONES, Kind.KETONES),
    (r"^(blood|blut|bloed|blod|sang|sangre|sangue|krew|capillare|finger ?prick|blood glucose)$", Kind.FINGERSTICK),
    (EXERCISE, Kind.EXERCISE),
    (r"^(bike|walk|run|radeln|fietsen|wandelen|velo|marche|bicicl|camin|cykl|promenad|rower|spacer)", Kind.EXERCISE),
    (r"^basinsulin|d.ug$", Kind.LONG_INSULIN),
    (r"szybk", Kind.BOLUS),
)


def layout(header: Header) -> Layout | None:
    at = header.locate(_NAMES, {})
    if at["unix"] == ABSENT or not header.columns("^(nr|sensor ?id)$"):
        return None
    glucose = next(
        iter(header.columns(r"^(mg ?d ?l|mmol ?l|both)$")), ABSENT
    )  # "both" is the setting to show both units
    if glucose == ABSENT and ABSENT in (at["value"], at["label"]):
        return None
    unit = header.unit(glucose)

    def read(cells: list[str], builder: ImportBuilder) -> None:
        when = _timestamp(cells[at["unix"]], cells[at["local"]], cells[at["zone"]])
        if glucose == ABSENT:
            _add_amount(when, cells[at["label"]], cells[at["value"]], builder)
        else:
            builder.kinds_by_hand[""] = Kind.SCAN
            builder.add_reading(when, Kind.GLUCOSE, cells[glucose], unit)

    return Layout(Format.JUGGLUCO, read)


def _timestamp(unix: str, local: str, zone_hours: str) -> Timestamp:
    if unix.isdecimal() or not local:
        return parse_timestamp(unix)
    hours = number(zone_hours)  # a spreadsheet program has rounded the Unix time to 1.74194E+09
    is_offset = hours is not None and abs(hours) <= MOST_OFFSET_HOURS
    return parse_timestamp(local).with_default_offset(round((hours or 0) * HOUR) if is_offset else None)


def _add_amount(when: Timestamp, label: str, cell: str, builder: ImportBuilder) -> None:
    match kind := _kind_of_label(label):
        case None:
            builder.ignore_rows(label)
        case Kind.FINGERSTICK:
            builder.add_reading(when, kind, cell, None)
        case Kind.KETONES:
            builder.add_ketones(when, cell)
        case Kind.EXERCISE | Kind.LOW_TREATMENT:  # the amount may count minutes or miles, grams or tablets
            builder.add(when, kind, None)
        case _:
            builder.add_amount(when, kind, cell)


@lru_cache(maxsize=64)
def _kind_of_label(label: str) -> Kind | None:
    return first_kind(_LABELS, folded(label)) or insulin_kind(label)
