"""Tidepool's JSON, one document at a time."""

from zoneinfo import ZoneInfo

from core.errors import InputError
from core.events import Event, Kind, checked
from core.formats.parsing.cells import unit_in
from core.formats.parsing.documents import Document
from core.units import Unit


def is_datum(document: Document) -> bool:
    return document.has("type") and document.has("time", "deviceTime")


def datum_events(datum: Document, zone: ZoneInfo) -> list[Event]:
    amount = _amount(datum)
    return [checked(datum.instant(("time", "deviceTime"), zone), *amount)] if amount else []


def _amount(datum: Document) -> tuple[Kind, float] | None:
    match datum.text("type"):
        case "cbg" | "smbg" as source:
            if (value := datum.number("value")) is None:
                raise InputError("the reading has no value")
            unit = unit_in(datum.text("units")) or Unit.MMOL_L  # in which Tidepool stores everything
            return Kind.GLUCOSE if source == "cbg" else Kind.FINGERSTICK, unit.to_mg_dl(value)
        case "basal":
            rate = 0 if datum.text("deliveryType") == "suspend" else datum.number("rate")
            return None if rate is None else (Kind.BASAL_RATE, rate)
        case "bolus":
            units = round((datum.number("normal") or 0) + (datum.number("extended") or 0), 6)
            return (Kind.BOLUS, units) if units else None
        case "wizard":
            return (Kind.CARBS, grams) if (grams := datum.number("carbInput")) else None
        case "food":
            grams = _nested(datum, "nutrition", "carbohydrate").number("net")
            return (Kind.CARBS, grams) if grams else None
        case "insulin":
            is_long = _nested(datum, "formulation", "simple").text("actingType") in ("long", "intermediate")
            total = _nested(datum, "dose").number("total")
            return (Kind.LONG_INSULIN if is_long else Kind.BOLUS, total) if total else None
    return None


def _nested(datum: Document, *names: str) -> Document:
    for name in names:
        datum = Document(datum.get(name) or {})
    return datum
