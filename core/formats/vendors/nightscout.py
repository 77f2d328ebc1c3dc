"""Nightscout's entries and treatments, one document at a time."""

from collections.abc import Iterable
from contextlib import suppress
from zoneinfo import ZoneInfo

from core.clock import DAY, MINUTE, UTC_ZONE, zone_named
from core.errors import InputError
from core.events import Event, Kind, checked
from core.formats.parsing.cells import SURELY_MMOL_L_UNDER, evident_unit, quoted, unit_in
from core.formats.parsing.documents import Document
from core.formats.parsing.durations import spread
from core.formats.parsing.entry_units import HIGHEST_MMOL_L, EntryUnits, EntryValue
from core.formats.parsing.headings import is_long_acting
from core.formats.parsing.limits import parse_json
from core.formats.parsing.treatments import BasalSchedule, RateChange, Treatment, resolve
from core.insulins import insulin_type_in
from core.units import Unit

HIGHEST_STATUS_CODE = 12  # Dexcom's receivers report their state as an sgv of 1 to 12
BEYOND_SENSOR_MG_DL = {"low": 39, "lo": 39, "high": 401, "hi": 401}  # as Dexcom encodes them

ENTRY_TIMES = ("date", "dateString", "sysTime", "mills")
TREATMENT_TIMES = ("created_at", "timestamp", "date", "mills", "eventTime")
_SLOW_PART_AFTER = 2 * MINUTE  # any sooner, a combo's first step could pass for a copy of its immediate part
_SUSPENSIONS = ("suspend pump", "basal suspension")
_RESUMPTIONS = ("resume pump", "basal resume")
_OVERRIDES_AS_EXERCISE = ("trio", "iaps", "freeaps x", "open iaps")  # these upload every override as "Exercise"


def is_entry(document: Document) -> bool:
    return document.has("sgv", "mbg") or document.text("type") in ("sgv", "mbg", "cal")


def is_treatment(document: Document) -> bool:
    return document.has("eventType", "created_at") and not document.has("sgv", "mbg")


def has_carbs_or_insulin(document: Document) -> bool:
    """Whether the document may be a treatment that has neither `eventType` nor `created_at`."""
    return document.has("carbs", "insulin")


def entry_events(document: object, zone: ZoneInfo = UTC_ZONE, units: EntryUnits | None = None) -> list[Event]:
    """A sensor reading or a fingerstick; nothing for a status code or a calibration.

    `units` has learnt from this entry and those around it. Without it, the entry is judged alone.
    """
    value = read_entry(document, zone)
    return [(units or EntryUnits()).event_of(value)] if value else []


def entry_values(documents: Iterable[object], zone: ZoneInfo) -> list[EntryValue]:
    """Those of the entries that can be read, for `EntryUnits` to learn from."""
    values = []
    for document in documents:
        with suppress(InputError):
            values.append(read_entry(document, zone))
    return [value for value in values if value]


def read_entry(document: object, zone: ZoneInfo) -> EntryValue | None:
    entry = Document(document)
    field = entry.text("type") or ("mbg" if entry.has("mbg") and not entry.has("sgv") else "sgv")
    if field not in ("sgv", "mbg", "cal") and entry.has("sgv"):
        raise InputError("the entry has an sgv, but its type is {text}", text=quoted(field))
    if field not in ("sgv", "mbg") or _is_deleted(entry):
        return None
    number = BEYOND_SENSOR_MG_DL.get(entry.text(field)) or entry.number(field)
    if number is None:
        raise InputError("the entry has no {field}", field=field)
    if field == "sgv" and 0 <= number <= HIGHEST_STATUS_CODE and number == round(number):
        return None
    presumed = Unit.MG_DL
    if 0 <= number <= HIGHEST_MMOL_L:
        stated = unit_in(entry.text("units"))
        if field == "sgv" and (number < SURELY_MMOL_L_UNDER or (number != round(number) and not stated)):
            stated = Unit.MMOL_L
        presumed = stated or presumed
    return EntryValue(entry.instant(ENTRY_TIMES, zone), number, presumed, field)


def treatment_events(document: object, zone: ZoneInfo = UTC_ZONE) -> list[Event]:
    """The events of a treatment taken alone. With others at hand, use `read_treatment` and `resolve`."""
    treatment = read_treatment(document, zone)
    return resolve({0: treatment}, None)[0] if treatment else []


def read_treatment(document: object, zone: ZoneInfo = UTC_ZONE) -> Treatment | None:
    """None if it holds nothing that Glycast uses. Every uploader has its own event names, so the numbers decide."""
    fields = Document(document)
    if _is_deleted(fields):
        return None
    rate = _rate_change(fields)
    doses = [] if rate else _doses(fields)
    others = [*_fingerstick(fields), *_ketones(fields), *_exercise(fields)]
    grams = fields.number("carbs") or 0
    if not (rate or doses or others or grams):
        return None
    time = checked(fields.instant(TREATMENT_TIMES, zone), Kind.CARBS, abs(grams)).time
    events: list[Event] = []
    for kind, units, seconds in doses:
        events += spread(time + (_SLOW_PART_AFTER if events and kind is Kind.BOLUS else 0), kind, units, seconds)
    events += [checked(time, kind, value) for kind, value in others]
    # With insulin, exercise or a rate in the same record, the duration is theirs.
    seconds = 0 if rate or doses or others else _seconds(fields)
    if grams > 0:
        minutes_later = fields.number("preBolus") or 0
        if abs(minutes_later) * MINUTE > DAY:
            raise InputError("preBolus of {value:g} minutes is more than a day", value=minutes_later)
        events += spread(time + round(minutes_later * MINUTE), Kind.CARBS, grams, seconds)
    return Treatment(time, tuple(events), rate, max(-grams, 0), min(seconds, DAY) if grams < 0 else 0)


def basal_schedule(document: object, zone: ZoneInfo = UTC_ZONE) -> BasalSchedule | None:
    """The rates of a profile document's default profile. None if it has none that can be read."""
    try:
        fields = Document(document)
        if isinstance(store := fields.get("store"), dict):
            fields = Document(store.get(str(fields.get("defaultProfile"))))
        listed = fields.get("basal")
        rates = sorted(_scheduled_rate(Document(each)) for each in (listed if isinstance(listed, list) else []))
    except (InputError, ValueError):
        return None
    with suppress(InputError):  # then the pump is most likely in the patient's own zone
        zone = zone_named(str(fields.get("timezone")))
    return BasalSchedule(zone.key, tuple(rates)) if 0 < len(rates) <= DAY // MINUTE else None


def _scheduled_rate(fields: Document) -> tuple[int, float]:
    hours, minutes = map(int, str(fields.get("time")).split(":")[:2])
    rate = checked(1, Kind.BASAL_RATE, fields.number("value")).value
    return min(max(hours * 60 + minutes, 0), DAY // MINUTE), rate or 0


def _is_deleted(document: Document) -> bool:
    return document.get("isValid") is False


def _seconds(treatment: Document) -> int:
    return round(min(max(treatment.number("duration") or 0, 0) * MINUTE, 365 * DAY))


def _rate_change(treatment: Document) -> RateChange | None:
    event_type = treatment.text("eventType")
    if event_type in _RESUMPTIONS or event_type == "temp basal end":
        return RateChange()
    if event_type not in ("temp basal", "temp basal start", *_SUSPENSIONS) and not treatment.has("absolute"):
        return None
    seconds = min(_seconds(treatment), DAY) or None
    if event_type in _SUSPENSIONS:
        return RateChange(0, seconds=seconds)
    if treatment.has("absolute") or (treatment.has("rate") and not treatment.text("temp").startswith("percent")):
        rate = treatment.number("absolute" if treatment.has("absolute") else "rate")
        if treatment.number("duration") != 0:
            return RateChange(checked(1, Kind.BASAL_RATE, rate).value, seconds=seconds)
    elif seconds and (percent := treatment.number("percent")) is not None:  # the change: -50 is half
        return RateChange(share=min(max(1 + percent / 100, 0), 10), seconds=seconds)
    elif seconds:
        return None
    return RateChange()  # a duration of 0 cancels the running rate


def _doses(treatment: Document) -> list[tuple[Kind, float, int]]:
    """The kind, the units, and the seconds over which they are given."""
    units = treatment.number("insulin") or 0
    if treatment.text("type") == "priming":
        return []
    if extended := _extended_units(treatment):
        entered = treatment.number("enteredinsulin") or 0
        at_once = round(entered - extended, 6) if entered else units
        doses = [(Kind.BOLUS, at_once, 0), (Kind.BOLUS, extended, _seconds(treatment))]
    # Juggluco's mark opens the note. A brand named in someone's free text says nothing about this dose.
    elif treatment.text("notes").startswith("long acting") or _is_long(treatment.text("insulinType")):
        doses = [(Kind.LONG_INSULIN, units, 0)]
    else:
        long_units = min(_long_injections(treatment), units) if units > 0 else 0
        # Loop gives every bolus the minutes that the pump took, which for a large one may be over 15.
        seconds = 0 if not units or treatment.text("type") == "normal" or _exercise(treatment) else _seconds(treatment)
        doses = [(Kind.BOLUS, round(units - long_units, 6), seconds), (Kind.LONG_INSULIN, long_units, 0)]
    return [dose for dose in doses if dose[1]]


def _extended_units(treatment: Document) -> float:
    """The slow part of a combo bolus: a share of what was entered, or else a rate over the duration."""
    if treatment.text("eventType") != "combo bolus":
        return 0
    entered, percent = treatment.number("enteredinsulin"), treatment.number("splitExt")
    if percent is None and (percent_now := treatment.number("splitNow")) is not None:
        percent = 100 - percent_now
    if entered and percent is not None:
        return round(entered * percent / 100, 6)
    return round((treatment.number("relative") or 0) * _seconds(treatment) / (60 * MINUTE), 6)


def _is_long(insulin: str) -> bool:
    named = insulin_type_in(insulin)
    return named.kind is Kind.LONG_INSULIN if named else is_long_acting(insulin)


def _ketones(treatment: Document) -> list[tuple[Kind, float | None]]:
    """Nightscout has no field of its own for them, so only a number under that name counts."""
    mmol_l = treatment.number("ketones" if treatment.has("ketones") else "ketone")
    return [] if mmol_l is None else [(Kind.KETONES, mmol_l)]


def _exercise(treatment: Document) -> list[tuple[Kind, float | None]]:
    if treatment.text("eventType") != "exercise" or treatment.text("enteredBy") in _OVERRIDES_AS_EXERCISE:
        return []
    return [(Kind.EXERCISE, min(_seconds(treatment), DAY) / MINUTE or None)]


def _long_injections(treatment: Document) -> float:
    """xDrip+ adds all insulins up, and lists them by name in a field that is JSON inside a string."""
    listed = treatment.get("insulinInjections")
    if isinstance(listed, str) and listed.startswith("["):
        listed = parse_json(listed.encode(errors="replace"))
    injections = map(Document, listed if isinstance(listed, list) else [])
    return sum(each.number("units") or 0 for each in injections if _is_long(each.text("insulin")))


def _fingerstick(treatment: Document) -> list[tuple[Kind, float | None]]:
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
