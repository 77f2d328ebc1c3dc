"""Tables whose columns are found by their names: a person's own spreadsheet, and the event file."""

import re
from collections import defaultdict
from itertools import zip_longest

from core.errors import InputError
from core.events import AMOUNT_OPTIONAL, READINGS, Kind
from core.formats.parsed import ColumnsIgnored, Format
from core.formats.parsing import headings
from core.formats.parsing.builder import ImportBuilder
from core.formats.parsing.cells import folded, is_blank, is_tick, number, quoted, unit_in
from core.formats.parsing.table import ABSENT, Header, Layout
from core.formats.parsing.time_columns import TimeColumns, time_columns
from core.formats.parsing.timestamps import Timestamp
from core.units import Unit

_MOST_BASAL_RATE = 4  # units an hour; more under a bare "basal" is an injection, and less may be either
_KINDS = {kind.value: kind for kind in Kind}


def long_layout(header: Header) -> Layout | None:
    """One event a row, with its kind in one column and its value in another."""
    kind_at, value_at, unit_at = map(header.column, (headings.KIND, headings.VALUE, headings.UNIT))
    if ABSENT in (kind_at, value_at) or (times := time_columns(header)) is None:
        return None
    is_event_file = header.names[kind_at] == "kind"
    unit = header.unit(value_at) or (Unit.MG_DL if is_event_file else None)

    def read(cells: list[str], builder: ImportBuilder) -> None:
        when, named, cell = times.timestamp(cells), cells[kind_at], cells[value_at]
        kind = _KINDS.get(named) or _KINDS.get(folded(named).replace(" ", "_"))
        if kind is None and not is_event_file:
            kind = Kind.CARBS if folded(named) in ("meal", "food") else headings.kind_named(named)
        if kind is None:
            raise InputError("{text} is not a kind of event", text=quoted(named))
        if kind in READINGS:
            stated_unit = None if is_event_file and unit_at == ABSENT else unit_in(f"{named} {cells[unit_at]}")
            builder.add_reading(when, kind, cell, stated_unit or unit)
            return
        value = number(cell, grouped=kind is Kind.STEPS)
        if (
            kind is Kind.LONG_INSULIN
            and value
            and value <= _MOST_BASAL_RATE
            and re.search(headings.BARE_BASAL, folded(named))
        ):
            raise InputError("cannot tell whether basal of {value:g} is a rate or an injection", value=value)
        if value and kind is Kind.CARBS and re.search(headings.SERVINGS, folded(f"{named} {cells[unit_at]}")):
            value = builder.grams_in(value)
        builder.add(when, kind, value)

    return Layout(Format.EVENT_FILE if is_event_file else Format.SPREADSHEET, read, _ends_in_notes(header))


def wide_layout(header: Header) -> Layout | None:
    """A column for each kind. A row without digits under the header holds its units, or its second half."""
    second_row: list[str] = []
    if header.below and len(header.below[0]) > 1 and not re.search(r"\d", "".join(header.below[0])):
        second_row = header.below[0]
        cells = [f"{upper} {lower}".strip() for upper, lower in zip_longest(header.cells, second_row, fillvalue="")]
        header = Header(cells[: len(header.cells)], header.above, header.below[1:])
    if (times := time_columns(header)) is None or not (columns := _columns_by_kind(header, times)):
        return None
    rows = _WideRows(header, second_row, times, columns)
    return Layout(Format.SPREADSHEET, rows.read, _ends_in_notes(header), rows.note_unused_columns)


class _WideRows:
    def __init__(
        self, header: Header, second_row: list[str], times: TimeColumns, columns: dict[Kind, list[int]]
    ) -> None:
        self._header, self._second_row, self._times, self._columns = header, second_row, times, columns
        self._unit_at, self._insulin_at = header.column(headings.UNIT), header.column(headings.INSULIN_TYPE)
        self._units = [header.unit(column) for column in range(len(header.cells))]
        self._bare_basal = header.columns(headings.BARE_BASAL)
        self._in_servings = set(header.columns(headings.SERVINGS)) - set(header.columns(r"\b(g|gr|gram\w*)\b"))

    def note_unused_columns(self, builder: ImportBuilder) -> None:
        used = {self._unit_at, self._insulin_at, *self._times.columns, *self._header.columns(headings.NOTES)}
        used.update(*self._columns.values())
        if unused := tuple(cell for column, cell in enumerate(self._header.cells) if cell and column not in used):
            builder.notes[ColumnsIgnored(unused)] = None

    def read(self, cells: list[str], builder: ImportBuilder) -> None:
        if self._second_row and cells[: len(self._second_row)] == self._second_row:
            return
        when = self._times.timestamp(cells)
        for kind, columns in self._columns.items():
            if not (filled := [column for column in columns if not is_blank(cells[column])]):
                continue
            try:
                if kind in READINGS:  # a second column is the same reading in the other unit
                    stated_unit = unit_in(cells[self._unit_at]) if cells[self._unit_at] else None
                    builder.add_reading(when, kind, cells[filled[0]], stated_unit or self._units[filled[0]])
                elif kind in AMOUNT_OPTIONAL:
                    self._add_amount(when, kind, filled, cells, builder)
                else:
                    builder.add(when, kind, number(cells[filled[0]], grouped=kind is Kind.STEPS))
            except InputError as error:  # the row's other cells still count
                builder.skip(error.cause)

    def _add_amount(
        self, when: Timestamp, kind: Kind, filled: list[int], cells: list[str], builder: ImportBuilder
    ) -> None:
        if kind is Kind.CARBS:  # servings count only where no grams are given
            filled = [column for column in filled if column not in self._in_servings] or filled
        numbers = [number(cells[column]) or 0 for column in filled if not is_tick(cells[column])]
        amount, ticked = round(sum(numbers), 6), len(numbers) < len(filled)
        if amount and kind is Kind.CARBS and filled[0] in self._in_servings:
            amount = builder.grams_in(amount)
        if filled[0] in self._bare_basal and 0 < amount <= _MOST_BASAL_RATE:
            builder.notes[ColumnsIgnored((self._header.cells[filled[0]],))] = None
        elif amount or ticked:
            is_long = kind is Kind.BOLUS and headings.is_long_acting(cells[self._insulin_at])
            builder.add(when, Kind.LONG_INSULIN if is_long else kind, amount or None)


def _columns_by_kind(header: Header, times: TimeColumns) -> dict[Kind, list[int]]:
    columns = defaultdict(list)
    for column, cell in enumerate(header.cells):
        kind = headings.kind_named(cell)
        if (
            kind
            and column not in times.columns
            and not re.search(f"{headings.UNIT}|{headings.TIME}", header.names[column])
        ):
            columns[kind].append(column)
    # Beside a sensor's column, plain blood glucose is a fingerstick.
    of_sensor = set(header.columns(headings.SENSOR))
    if of_sensor.intersection(columns.get(Kind.GLUCOSE, ())):
        for column in header.columns(r"\b(bg|bz|blood)\b|blut"):
            if column in columns[Kind.GLUCOSE] and column not in of_sensor:
                columns[Kind.GLUCOSE].remove(column)
                columns[Kind.FINGERSTICK].append(column)
    # Parts are added up, unless the table has their sum.
    for kind, each in columns.items():
        columns[kind] = [column for column in each if re.search("total|gesamt", header.names[column])][:1] or each
    return dict(columns)


def _ends_in_notes(header: Header) -> bool:
    return re.search(headings.NOTES, header.names[-1]) is not None
