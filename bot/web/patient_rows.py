"""A patient's week as a row of the clinician's table, and of its CSV."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from bot.report import week_wording
from bot.report.range_wording import signed
from bot.report.weeks import PatientWeek
from bot.web import charts
from bot.web.reports import TARGET_GROUPS
from bot.wording.localizer import Localizer
from bot.wording.names import one_line
from core.analysis.targets import HIGHS, LOWS, Range
from core.clock import local
from core.preferences import TargetGroup

FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")  # and their full-width forms
CSV_COLUMNS = (
    "name",
    "patient_id",
    "rank",
    "concern",
    "device",
    "target_group",
    "readings",
    "last_reading",
    "wear_percent",
    *(f"{band}_percent" for band in Range),
    "in_range_change_points",
    "mean",
    "unit",
    "gmi_percent",
    "cv_percent",
    "highest_ketones_mmol_l",
    "finding",
)


class Cell(NamedTuple):
    text: str = "–"
    key: float | None = None  # to sort by
    misses_target: bool = False


@dataclass(frozen=True)
class Row:
    week: PatientWeek
    concern: str
    finding: str
    remarks: list[str]
    silence: str  # since when there has been no reading, if that is long
    cells: dict[str, Cell]
    chart: charts.Chart


def column_names(localizer: Localizer) -> dict[str, str]:
    return {
        "very_low": localizer.say("Very low"),
        "below": localizer.say("Below range"),
        "in_range": localizer.say("In range"),
        "above": localizer.say("Above range"),
        "very_high": localizer.say("Very high"),
        "change": localizer.say("Change in range"),
        "mean": localizer.say("Average, {unit}", unit=localizer.unit),
        "wear": localizer.say("Sensor worn"),
    }


def row_of(localizer: Localizer, week: PatientWeek) -> Row:
    """`localizer` has the patient's time zone."""
    remarks, finding = [], week_wording.first_finding(localizer, week)
    if week.meter:
        remarks.append(localizer.count("{n} meter reading", "{n} meter readings", week.meter.readings))
    if week.patient.preferences.target_group is not TargetGroup.STANDARD:
        low, high = map(localizer.level, limits_of(week))
        group = localizer.say(TARGET_GROUPS[week.patient.preferences.target_group])
        remarks.append(f"{group}, {low}–{high}")
    if week.highest_ketones is not None:
        remarks.append(localizer.say("ketones {level}", level=localizer.number(week.highest_ketones, 1)))
    return Row(
        week,
        week_wording.concern_text(localizer, week.concern) if len(week.readings) else localizer.say("No readings"),
        finding and localizer.say("14 days: {finding}", finding=finding),
        remarks,
        week_wording.silence(localizer, week),
        _cells(localizer, week),
        charts.profile(localizer, week.readings, week.meter is not None, limits_of(week)),
    )


def limits_of(week: PatientWeek) -> charts.Limits:
    return week.targets.low_mg_dl, week.targets.high_mg_dl


def csv_bytes(localizer: Localizer, ranked_weeks: Iterable[PatientWeek], damaged: dict[int, str]) -> bytes:
    """With a byte order mark, without which Excel misreads accents."""
    text = io.StringIO()
    writer = csv.DictWriter(text, CSV_COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    for rank, week in enumerate(ranked_weeks, 1):
        writer.writerow({"rank": rank, **{name: _inert(each) for name, each in _record(localizer, week).items()}})
    for patient_id, name in damaged.items():
        writer.writerow({"name": _inert(one_line(name)), "patient_id": patient_id, "concern": "unreadable"})
    return text.getvalue().encode("utf-8-sig")


def _cells(localizer: Localizer, week: PatientWeek) -> dict[str, Cell]:
    cells = dict.fromkeys(column_names(localizer), Cell())
    if (seen := week.metrics or week.meter) is None:
        return cells
    percents = seen.percents(1)
    for name, bands, judged_by in (
        ("very_low", (Range.VERY_LOW,), Range.VERY_LOW),
        ("below", LOWS, Range.LOW),
        ("in_range", (Range.IN_RANGE,), Range.IN_RANGE),
        ("above", HIGHS, Range.HIGH),
        ("very_high", (Range.VERY_HIGH,), Range.VERY_HIGH),
    ):
        percent, target = round(sum(percents[band] for band in bands), 1), week.targets.by_range.get(judged_by)
        if week.meter:
            count = sum(week.meter.counts[band] for band in bands)
            cells[name] = Cell(f"{count}/{week.meter.readings}", percent)
        else:
            misses = bool(week.metrics and target and not week.metrics.meets(target))
            cells[name] = Cell(localizer.percent(percent / 100, 1), percent, misses)
    cells["mean"] = Cell(localizer.level(seen.mean_mg_dl), round(seen.mean_mg_dl, 1))
    if (points := _change_in_points(week)) is not None:
        cells["change"] = Cell(signed(points, localizer.number(abs(points))), points)
    if week.metrics:
        cells["wear"] = Cell(localizer.percent(week.metrics.wear), round(week.metrics.wear, 3))
    return cells


def _change_in_points(week: PatientWeek) -> float | None:
    """Between the rounded shares, so that it agrees with the weekly summary."""
    if week.metrics is None or week.before is None:
        return None
    return week.metrics.percents()[Range.IN_RANGE] - week.before.percents()[Range.IN_RANGE]


def _record(localizer: Localizer, week: PatientWeek) -> dict[str, object]:
    patient = week.patient
    record: dict[str, object] = {
        "name": one_line(patient.name),
        "patient_id": patient.id,
        "concern": week.concern.name.lower(),
        "target_group": patient.preferences.target_group.value,
        "readings": len(week.readings),
        "in_range_change_points": _change_in_points(week),
        "highest_ketones_mmol_l": week.highest_ketones,
        "finding": week_wording.first_finding(localizer, week),
    }
    if seen := week.metrics or week.meter:
        record |= {f"{band}_percent": percent for band, percent in seen.percents(1).items()}
        record |= {
            "device": "meter" if week.meter else "sensor",
            "last_reading": local(int(week.readings.time[-1]), patient.preferences.zone).isoformat(),
            "mean": localizer.unit.shown(seen.mean_mg_dl),
            "unit": localizer.unit.value,
        }
    if metrics := week.metrics:
        record |= {
            "wear_percent": round(100 * metrics.wear, 1),
            "gmi_percent": round(metrics.gmi_percent, 1),
            "cv_percent": round(100 * metrics.cv, 1),
        }
    return record


def _inert(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value
