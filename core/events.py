"""Events: readings, meals, doses and activity, with their checks and the removal of copies."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum

from msgspec import Struct

from core.clock import END_OF_TIME, MINUTE
from core.errors import Cause, InputError


class Kind(StrEnum):
    GLUCOSE = "glucose"  # mg/dL, automatic sensor reading
    SCAN = "scan"  # mg/dL, sensor scanned by hand
    FINGERSTICK = "fingerstick"  # mg/dL
    CARBS = "carbs"  # grams
    BOLUS = "bolus"  # units of rapid insulin
    LONG_INSULIN = "long_insulin"  # units
    BASAL_RATE = "basal_rate"  # units an hour, from then on
    STEPS = "steps"  # since the previous such event
    CALORIES = "calories"  # since the previous such event
    HEART_RATE = "heart_rate"  # beats a minute
    KETONES = "ketones"  # mmol/L in blood
    EXERCISE = "exercise"  # minutes, from then on
    LOW_TREATMENT = "low_treatment"  # grams of fast carbs taken for a low; not a meal


READINGS = (Kind.GLUCOSE, Kind.SCAN, Kind.FINGERSTICK)
AMOUNT_OPTIONAL = (Kind.CARBS, Kind.BOLUS, Kind.LONG_INSULIN, Kind.EXERCISE, Kind.LOW_TREATMENT)

# Wide on purpose: these refuse what cannot be, such as mmol/L sent as mg/dL, and keep what is merely rare.
ACCEPTED_RANGES: dict[Kind, tuple[float, float, str | Cause]] = {
    Kind.GLUCOSE: (18, 1000, "mg/dL"),
    Kind.SCAN: (18, 1000, "mg/dL"),
    Kind.FINGERSTICK: (10, 1000, "mg/dL"),
    Kind.CARBS: (0, 2000, Cause("grams")),
    Kind.BOLUS: (0, 500, Cause("units")),
    Kind.LONG_INSULIN: (0, 1000, Cause("units")),
    Kind.BASAL_RATE: (0, 100, Cause("units an hour")),
    Kind.STEPS: (0, 200_000, Cause("steps")),
    Kind.CALORIES: (0, 20_000, "kcal"),
    Kind.HEART_RATE: (0, 300, Cause("beats a minute")),
    Kind.KETONES: (0, 20, "mmol/L"),
    Kind.EXERCISE: (0, 1440, Cause("minutes")),
    Kind.LOW_TREATMENT: (0, 500, Cause("grams")),
}
_NAMES = {
    Kind.GLUCOSE: Cause("glucose"),
    Kind.SCAN: Cause("scan"),
    Kind.FINGERSTICK: Cause("fingerstick"),
    Kind.CARBS: Cause("carbs"),
    Kind.BOLUS: Cause("bolus"),
    Kind.LONG_INSULIN: Cause("long_insulin"),
    Kind.BASAL_RATE: Cause("basal_rate"),
    Kind.STEPS: Cause("steps"),
    Kind.CALORIES: Cause("calories"),
    Kind.HEART_RATE: Cause("heart_rate"),
    Kind.KETONES: Cause("ketones"),
    Kind.EXERCISE: Cause("exercise"),
    Kind.LOW_TREATMENT: Cause("low_treatment"),
}

COPY_WITHIN_SECONDS = 30
COPY_WITHIN_MG_DL = 1  # a trip through mmol/L with one decimal moves a value by up to 0.9


class Event(Struct, frozen=True, gc=False):
    """`time` is an instant. `value` is None for an entry that was logged without an amount."""

    time: int
    kind: Kind
    value: float | None


def checked(time: int, kind: Kind, value: float | None) -> Event:
    """An event from outside, or an InputError that says why it cannot be one."""
    if not 0 < time < END_OF_TIME:
        raise InputError("the time is not between the years 1970 and 2099")
    if value is None:
        if kind not in AMOUNT_OPTIONAL:
            raise InputError("{kind} needs a value", kind=_NAMES[kind])
        return Event(time, kind, None)
    least, most, unit = ACCEPTED_RANGES[kind]
    if not least <= value <= most:
        raise InputError(
            "{kind} of {value:g} is not between {least:g} and {most:g} {unit}",
            kind=_NAMES[kind],
            value=value,
            least=least,
            most=most,
            unit=unit,
        )
    return Event(time, kind, float(value))


def in_order(events: Iterable[Event]) -> list[Event]:
    """By time, and within one second in an order that does not depend on how they came."""
    return sorted(events, key=lambda event: (event.time, event.kind, -1 if event.value is None else event.value))


class CopyFilter:
    """Tells new events from copies.

    A copy has the same kind and value, and either lies within half a minute (two uploaders) or in the same
    clock minute (an export, which drops the seconds).
    """

    def __init__(self, known: Iterable[Event] = ()) -> None:
        self._by_minute: defaultdict[tuple[Kind, int], list[Event]] = defaultdict(list)
        for event in known:
            self._by_minute[event.kind, event.time // MINUTE].append(event)

    def admit(self, event: Event) -> bool:
        """Whether the event is new. From now on it is not."""
        minute = event.time // MINUTE
        for near in (minute - 1, minute, minute + 1):
            for other in self._by_minute.get((event.kind, near), ()):
                if _is_copy(event, other):
                    return False
        self._by_minute[event.kind, minute].append(event)
        return True


def without_copies(events: Iterable[Event], known: Iterable[Event] = ()) -> list[Event]:
    """The events, in order, less those that repeat a known one or each other."""
    return list(filter(CopyFilter(known).admit, in_order(events)))


def _is_copy(event: Event, other: Event) -> bool:
    if abs(event.time - other.time) > COPY_WITHIN_SECONDS and event.time // MINUTE != other.time // MINUTE:
        return False
    if event.value is None or other.value is None:
        return event.value is other.value
    return abs(event.value - other.value) <= (COPY_WITHIN_MG_DL if event.kind in READINGS else 1e-6)
