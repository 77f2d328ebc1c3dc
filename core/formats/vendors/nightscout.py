"""Nightscout's entries and treatments, one document at a time."""

from zoneinfo import ZoneInfo

from core.clock import DAY, MINUTE, UTC_ZONE
from core.errors import InputError
from core.events import Event, Kind, checked
from core.formats.parsing.cells import evident_unit, quoted, unit_in
from core.formats.parsing.documents import Document
from core.formats.parsing.headings import is_long_acting
from core.formats.parsing.limits import parse_json

LOWEST_SGV = 39  # LOW itself; whole numbers under it are the sensor's status codes

_ENTRY_TIMES = ("date", "dateString", "sysTime", "mills")
_TREATMENT_TIMES = ("created_at", "timestamp", "date", "mills", "eventTime")


def is_entry(document: Document) -> bool:
    return document.has("sgv", "mbg") or document.text("type") in ("sgv", "mbg", "cal")


def is_treatment(document: Document) -> bool:
    return document.has("eventType", "created_at") and not document.has("sgv", "mbg")


def has_carbs_or_insulin(document: Document) -> bool:
    """Whether the document may be a treatment that has neither `eventType` nor `created_at`."""
    return document.has("carbs", "insulin")


def entry_events(document: object, zone: ZoneInfo = UTC_ZONE) -> list[Event]:
    """A sensor reading or a fingerstick; nothing for a status code or a calibration."""
    entry = Document(document)
    field = entry.text("type") or ("mbg" if entry.has("mbg") and not entry.has("sgv") else "sgv")
    if field not in ("sgv", "mbg", "cal") and entry.has("sgv"):
        raise InputError("the entry has an sgv, but its type is {text}", text=quoted(field))
    if field not in ("sgv", "mbg") or _is_deleted(entry):
        return []
    mg_dl = entry.number(field)
    if mg_dl is None:
        raise InputError("the entry has no {field}", field=field)
    if field == "sgv" and 0 <= mg_dl < LOWEST_SGV:
        if mg_dl.is_integer():
            return []
        if mg_dl < LOWEST_SGV - 1:  # LOW may have been rounded on a trip through mmol/L
            raise InputError("sgv of {value:g} looks like mmol/L, and must be mg/dL", value=mg_dl)
    return [checked(entry.instant(_ENTRY_TIMES, zone), Kind.GLUCOSE if field == "sgv" else Kind.FINGERSTICK, mg_dl)]


def treatment_events(document: object, zone: ZoneInfo = UTC_ZONE) -> list[Event]:
    """Carbs, insulin, a basal rate, a fingerstick. Every uploader has its own event names, so the numbers decide."""
    treatment = Document(document)
    if _is_deleted(treatment):
        return []
    amounts = [*_insulin(treatment), *_fingerstick(treatment)]
    grams = treatment.number("carbs")
    if not amounts and not grams:
        return []
    time = treatment.instant(_TREATMENT_TIMES, zone)
    events = [checked(time, kind, value) for kind, value in amounts]
    if grams:
        minutes_later = treatment.number("preBolus") or 0
        if abs(minutes_later) * MINUTE > DAY:
            raise InputError("preBolus of {value:g} minutes is more than a day", value=minutes_later)
        events.append(checked(time + round(minutes_later * MINUTE), Kind.CARBS, grams))
    return events


def _is_deleted(document: Document) -> bool:
    return document.get("isValid") is False


def _insulin(treatment: Document) -> list[tuple[Kind, float]]:
    if treatment.text("eventType") == "temp basal" or treatment.has("absolute"):
        rate = treatment.number("absolute" if treatment.has("absolute") else "rate")
        in_percent = treatment.text("temp").startswith("percent") and not treatment.has("absolute")
        cancelled = treatment.number("duration") == 0 and not rate
        return [] if rate is None or in_percent or cancelled else [(Kind.BASAL_RATE, rate)]
    units = treatment.number("insulin")
    if not units or treatment.text("type") == "priming":
        return []
    # Juggluco's mark opens the note. A brand named in someone's free text says nothing about this dose.
    if treatment.text("notes").startswith("long acting") or is_long_acting(treatment.text("insulinType")):
        return [(Kind.LONG_INSULIN, units)]
    long_units = min(_long_injections(treatment), units) if units > 0 else 0
    doses = ((Kind.BOLUS, round(units - long_units, 6)), (Kind.LONG_INSULIN, long_units))
    return [(kind, amount) for kind, amount in doses if amount]


def _long_injections(treatment: Document) -> float:
    """xDrip+ adds all insulins up, and lists them by name in a field that is JSON inside a string."""
    listed = treatment.get("insulinInjections")
    if isinstance(listed, str) and listed.startswith("["):
        listed = parse_json(listed.encode(errors="replace"))
    injections = map(Document, listed if isinstance(listed, list) else [])
    return sum(each.number("units") or 0 for each in injections if is_long_acting(each.text("insulin")))


def _fingerstick(treatment: Document) -> list[tuple[Kind, float]]:
    source = treatment.text("glucoseType")
    if source != "finger" and (source == "sensor" or treatment.text("eventType") != "bg check"):
        return []
    value = treatment.number("glucose")
    if not value:
        return []
    unit = unit_in(treatment.text("units")) or evident_unit(value)
    if unit is None:
        raise InputError("glucose of {value:g} has no units, and could be mg/dL or mmol/L", value=value)
    return [(Kind.FINGERSTICK, unit.to_mg_dl(value))]
