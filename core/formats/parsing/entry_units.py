"""Tells a Nightscout entry of 18 to 33 mg/dL, a severe low, from one of as many mmol/L, a severe high.

Entries must be in mg/dL, but a home-made uploader may send mmol/L. Only the reading before can show which it is.
"""

from collections.abc import Iterable
from typing import NamedTuple

from core.clock import MINUTE
from core.errors import InputError
from core.events import Event, Kind, checked
from core.formats.parsing.cells import SURELY_MMOL_L_UNDER
from core.units import Unit

HIGHEST_MMOL_L = 33.3  # that any sensor or meter shows
FOLLOWS_WITHIN = 20 * MINUTE
_LARGEST_STEP_MG_DL = 100  # so a high needs over 220 before it, from which no one falls to 18 in that time
_MOST_REMEMBERED = 5000


class EntryValue(NamedTuple):
    """The number in an entry, and the unit that it is taken for if the reading before it shows nothing."""

    time: int
    number: float
    presumed: Unit = Unit.MG_DL
    field: str = "sgv"

    @property
    def is_doubtful(self) -> bool:
        return SURELY_MMOL_L_UNDER <= self.number <= HIGHEST_MMOL_L


class _Known(NamedTuple):
    time: int
    mg_dl: float
    unit: Unit


class EntryUnits:
    """What one source's entries have shown. A presumed unit is never evidence for the next entry."""

    def __init__(self) -> None:
        self._last: _Known | None = None
        self._settled: dict[EntryValue, Unit] = {}

    def learn(self, values: Iterable[EntryValue]) -> None:
        settled, last = self._settled, self._last
        for old in list(settled)[:-_MOST_REMEMBERED]:
            settled.pop(old, None)
        for value in sorted(values, key=lambda each: (each.time, -each.number)):
            if value.field == "mbg" and (not value.is_doubtful or value.number == round(value.number)):
                continue  # a meter's low stands, whatever the sensor shows
            before = last if last and 0 <= value.time - last.time <= FOLLOWS_WITHIN else None
            if unit := settled.get(value) or _evident_unit(value, before):
                last = _Known(value.time, unit.to_mg_dl(value.number), unit)
                if value.is_doubtful:
                    settled[value] = unit
        self._last = last

    def event_of(self, value: EntryValue) -> Event:
        """Raises InputError for a value in mmol/L."""
        if self._settled.get(value, value.presumed) is Unit.MMOL_L:
            raise InputError(
                "{field} of {value:g} looks like mmol/L, and must be mg/dL", field=value.field, value=value.number
            )
        return checked(value.time, Kind.GLUCOSE if value.field == "sgv" else Kind.FINGERSTICK, value.number)


def _evident_unit(value: EntryValue, before: _Known | None) -> Unit | None:
    if value.number > HIGHEST_MMOL_L:
        return Unit.MG_DL
    follows_low = before and before.unit is Unit.MG_DL and before.mg_dl - value.number <= _LARGEST_STEP_MG_DL
    if not value.is_doubtful:  # in a low, a stray 17 does not show that the source has changed its unit
        return None if follows_low else Unit.MMOL_L
    if follows_low:
        return Unit.MG_DL
    is_high = before and abs(Unit.MMOL_L.to_mg_dl(value.number) - before.mg_dl) <= _LARGEST_STEP_MG_DL
    return Unit.MMOL_L if is_high else None
