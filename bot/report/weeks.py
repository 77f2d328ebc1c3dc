"""A patient's last seven days, and their rank among a clinician's patients, as in Tidepool's TIDE."""

from collections.abc import Iterable, Sequence
from enum import Enum

from msgspec import Struct
from sqlalchemy import Connection

from bot.report.contents import LEAST_WEAR_TO_COMPARE, start_of_days
from core.analysis.findings import findings
from core.analysis.metrics import ENOUGH_DAYS, ENOUGH_WEAR, MeterMetrics, Metrics, measure, measure_meter
from core.analysis.tallies import Tally, by_hand, is_by_hand
from core.analysis.targets import VERY_LOW_TARGET, Range, Target, Targets, targets_for
from core.clock import DAY, WEEK
from core.events import READINGS, Kind
from core.history import History
from core.series import Series
from core.store import events
from core.store.people import Person
from core.units import Unit

LARGE_DROP = 0.15  # of time in range, since the week before
LEAST_METER_READINGS = 7  # in a week
KINDS_READ = (*READINGS, Kind.CARBS, Kind.KETONES)  # all that the figures and the findings that are shown rest on


class Concern(Enum):
    """In TIDE's order, each with its mark. A patient is listed under the first that applies."""

    VERY_LOW = "🔴", Range.VERY_LOW
    LOW = "🔴", Range.LOW
    VERY_HIGH = "🟠", Range.VERY_HIGH
    HIGH = "🟡", Range.HIGH
    DROP = "🔻", None
    LITTLE_DATA = "⚪", None
    NONE = "🟢", None

    def __init__(self, mark: str, band: Range | None) -> None:
        self.mark, self.band = mark, band  # the range that the patient is in too often


class PatientWeek(Struct, frozen=True):
    """For someone with more readings by hand than from a sensor, `meter` is set in place of `metrics`."""

    patient: Person
    targets: Targets
    readings: Series
    metrics: Metrics | None
    before: Metrics | None  # of the week before, if enough of both was seen to compare them
    meter: MeterMetrics | None
    meter_before: MeterMetrics | None
    change: float | None  # in the share of time in range
    concern: Concern
    severity: float  # orders the patients who have the same concern
    findings: list[Tally]  # the first two of the 14-day report
    highest_ketones: float | None  # mmol/L
    silent_days: int  # whole days since the week's last reading; 0 without one

    @property
    def finding(self) -> Tally | None:
        return self.findings[0] if self.findings else None


def patient_weeks(connection: Connection, patients: Sequence[Person], now: int, unit: Unit) -> list[PatientWeek]:
    """`unit` is the reader's. The caller checks that they may read these patients."""
    weeks, end = [], now + 1
    for patient in patients:
        history = events.history(connection, patient.id, patient.preferences.zone, end - 2 * WEEK, end, KINDS_READ)
        weeks.append(week_of(patient, history, now, unit))
    return weeks


def week_of(patient: Person, history: History, now: int, unit: Unit) -> PatientWeek:
    """`history` has the last two weeks."""
    end, preferences = now + 1, patient.preferences
    targets = targets_for(preferences.target_group, unit)
    week, week_before = history.between(end - WEEK, end), history.between(end - 2 * WEEK, end - WEEK)
    metrics = before = meter = meter_before = change = None
    if is_by_hand(week):
        meter, meter_before = measure_meter(by_hand(week), targets), measure_meter(by_hand(week_before), targets)
    else:
        metrics = measure(week.glucose, end - WEEK, end, targets)
        before = measure(week_before.glucose, end - 2 * WEEK, end - WEEK, targets)
    if metrics and before and min(metrics.wear, before.wear) >= LEAST_WEAR_TO_COMPARE:
        change = metrics.time_in[Range.IN_RANGE] - before.time_in[Range.IN_RANGE]
    fortnight = history.between(start_of_days(ENOUGH_DAYS, end, history.zone), end)
    ketones = week[Kind.KETONES].value
    readings = by_hand(week) if meter else week.glucose
    newest = max((int(week[kind].time[-1]) for kind in READINGS if len(week[kind])), default=now)
    return PatientWeek(
        patient,
        targets,
        readings,
        metrics,
        None if change is None else before,
        meter,
        meter_before,
        change,
        *triage(metrics or meter, change, targets),
        findings(fortnight, end, targets, most=2),
        float(ketones.max()) if len(ketones) else None,
        (now - newest) // DAY,
    )


def triage(seen: Metrics | MeterMetrics | None, change: float | None, targets: Targets) -> tuple[Concern, float]:
    """The first concern that applies, and how far it goes. A meter's shares are of readings, not of time."""
    if seen is None:
        return Concern.LITTLE_DATA, 1
    for concern in Concern:
        if (target := target_of(concern, targets)) and (share := seen.share(target)) > target.share:
            return concern, share
    if change is not None and change < -LARGE_DROP:
        return Concern.DROP, -change
    if isinstance(seen, Metrics) and seen.wear < ENOUGH_WEAR:
        return Concern.LITTLE_DATA, 1 - seen.wear
    if isinstance(seen, MeterMetrics) and seen.readings < LEAST_METER_READINGS:
        return Concern.LITTLE_DATA, 1 - seen.readings / LEAST_METER_READINGS
    return Concern.NONE, 1 - seen.share(targets.by_range[Range.IN_RANGE])


def target_of(concern: Concern, targets: Targets) -> Target | None:
    """Very lows rank first also in the group that has no separate target for them."""
    if concern is Concern.VERY_LOW:
        return VERY_LOW_TARGET
    return targets.by_range.get(concern.band) if concern.band else None


def rank(week: PatientWeek) -> tuple[int, float, int]:
    """A sort key: the gravest first."""
    return list(Concern).index(week.concern), -week.severity, week.patient.id


def ranked(weeks: Iterable[PatientWeek]) -> list[PatientWeek]:
    return sorted(weeks, key=rank)
