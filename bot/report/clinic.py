"""One message for all of a clinician's patients, those who most need a look first, as in Tidepool's TIDE."""

import math
from enum import Enum
from typing import TYPE_CHECKING

from msgspec import Struct
from sqlalchemy import Connection

from bot.posts import Button, Post
from bot.wording.localizer import Localizer, translatable
from bot.wording.names import one_line
from core.analysis.metrics import ENOUGH_WEAR, TARGETS, VERY_HIGH_MG_DL, Metrics, Range, measure
from core.clock import DAY, WEEK, day_of
from core.events import Kind
from core.history import History
from core.store import events, grants, outbox, people
from core.store.outbox import Message, Priority
from core.store.people import Person
from core.units import HIGH_MG_DL, LOW_MG_DL, URGENT_LOW_MG_DL
from stream.jobs.job import Job, weekly
from stream.jobs.pool import WorkerContext

if TYPE_CHECKING:
    import pandas as pd

SUMMARY_KIND = "clinic_summary"  # an outbox message with an empty body: it is worded when it is delivered
SUMMARY_HOUR = 8
SUMMARY_USEFUL_FOR = 3 * DAY
PATIENTS_A_PAGE = 10
LARGE_DROP = 0.15  # of time in range, since the week before


class Concern(Enum):
    """In TIDE's order. A patient is listed under the first that applies."""

    VERY_LOW = "🔴", translatable("Over 1% of the time under {very_low}")
    LOW = "🔴", translatable("Over 4% of the time under {low}")
    VERY_HIGH = "🟠", translatable("Over 5% of the time above {very_high}")
    HIGH = "🟡", translatable("Over 25% of the time above {high}")
    DROP = "🔻", translatable("Time in range down by over 15 points")
    LITTLE_WEAR = "⚪", translatable("Sensor worn under 70% of the time")
    NONE = "🟢", translatable("Meeting targets")


_RANGES = {
    Concern.VERY_LOW: Range.VERY_LOW,
    Concern.LOW: Range.LOW,
    Concern.VERY_HIGH: Range.VERY_HIGH,
    Concern.HIGH: Range.HIGH,
}


class PatientWeek(Struct, frozen=True):
    patient: Person
    metrics: Metrics | None
    change: float | None  # in the share of time in range
    concern: Concern
    severity: float  # orders the patients who have the same concern


def triage(metrics: Metrics | None, change: float | None) -> tuple[Concern, float]:
    """The first concern that applies, and how far it goes."""
    if metrics is None:
        return Concern.LITTLE_WEAR, 1
    for concern, band in _RANGES.items():
        if (share := metrics.share(TARGETS[band])) > TARGETS[band].share:
            return concern, share
    if change is not None and change < -LARGE_DROP:
        return Concern.DROP, -change
    if metrics.wear < ENOUGH_WEAR:
        return Concern.LITTLE_WEAR, 1 - metrics.wear
    return Concern.NONE, 1 - metrics.time_in[Range.IN_RANGE]


def summary_posts(context: WorkerContext, clinician_id: int, now: int, page: int = 0) -> list[Post]:
    """Of the last seven days. Pages count from 0, and one that no longer exists gives the nearest."""
    with context.db.read() as connection:
        clinician, patients = people.by_id(connection, clinician_id), _patients(connection, clinician_id)
    if clinician is None:
        return []
    weeks = [_week(context, patient, now) for patient in patients]
    with context.db.read() as connection:  # reading a large clinic takes seconds, in which a grant may have ended
        still_shared = {patient.id for patient in _patients(connection, clinician_id)}
    weeks = [week for week in weeks if week.patient.id in still_shared]
    localizer = Localizer.of(clinician.preferences)
    if not weeks:
        return [Post(localizer.say("No patient has you as their clinician. A patient can invite you with /share."))]
    return [_page(localizer, weeks, page)]


def _patients(connection: Connection, clinician_id: int) -> list[Person]:
    held = grants.held_by(connection, clinician_id)
    ids = [grant.patient_id for grant in held if grant.role is grants.Role.CLINICIAN]
    return people.matching(connection, people.table.c.id.in_(ids))


def _week(context: WorkerContext, patient: Person, now: int) -> PatientWeek:
    end = now + 1
    with context.db.read() as connection:
        glucose = History.of(events.between(connection, patient.id, end - 2 * WEEK, end, [Kind.GLUCOSE])).glucose
    metrics, before = measure(glucose, end - WEEK, end), measure(glucose, end - 2 * WEEK, end - WEEK)
    change = None
    if metrics and before and min(metrics.wear, before.wear) >= ENOUGH_WEAR / 2:  # a few hours show no trend
        change = metrics.time_in[Range.IN_RANGE] - before.time_in[Range.IN_RANGE]
    return PatientWeek(patient, metrics, change, *triage(metrics, change))


def _ranked(weeks: list[PatientWeek]) -> "pd.DataFrame":
    """A row for each patient, in the order of the summary and numbered from 1. `rank` is that of the concern."""
    import pandas as pd  # here, to keep it off the alert path, which imports this module

    rows = [(list(Concern).index(week.concern), week.severity, week.patient.id, week) for week in weeks]
    table = pd.DataFrame(rows, columns=["rank", "severity", "patient_id", "week"])
    table = table.sort_values(["rank", "severity", "patient_id"], ascending=[True, False, True])
    return table.set_axis(range(1, len(table) + 1))


def _page(localizer: Localizer, weeks: list[PatientWeek], page: int) -> Post:
    pages = math.ceil(len(weeks) / PATIENTS_A_PAGE)
    page = min(max(page, 0), pages - 1)
    table = _ranked(weeks)
    headings = {
        rank: _heading(localizer, group["week"].iloc[0].concern, len(group)) for rank, group in table.groupby("rank")
    }
    lines = [localizer.count("Your {n} patient, last 7 days", "Your {n} patients, last 7 days", len(weeks))]
    if pages > 1 and page == 0:
        lines += headings.values()
    if pages > 1:
        lines += ["", localizer.say("Page {page} of {pages}", page=page + 1, pages=pages)]

    first = page * PATIENTS_A_PAGE
    reports = []
    for rank, group in table.iloc[first : first + PATIENTS_A_PAGE].groupby("rank"):
        lines += ["", headings[rank]]
        for number, week in group["week"].items():
            label = f"{number}. {one_line(week.patient.name)}"
            lines += [label, _figures(localizer, week)]
            reports.append(Button(f"📄 {label}", f"report:{week.patient.id}"))
    lines += ["", localizer.say("Tap a name for that patient's report.")]

    rows = [tuple(reports[at : at + 2]) for at in range(0, len(reports), 2)]
    neighbours = ((page - 1, localizer.say("← Previous")), (page + 1, localizer.say("Next →")))
    if pages > 1:
        rows.append(tuple(Button(label, f"patients:{to}") for to, label in neighbours if 0 <= to < pages))
    return Post("\n".join(lines), tuple(rows), headline=True)


def _heading(localizer: Localizer, concern: Concern, count: int) -> str:
    mark, words = concern.value
    limits = {"very_low": URGENT_LOW_MG_DL, "low": LOW_MG_DL, "high": HIGH_MG_DL, "very_high": VERY_HIGH_MG_DL}
    return (
        f"{mark} {localizer.say(words, **{name: localizer.glucose(limit) for name, limit in limits.items()})} ({count})"
    )


def _figures(localizer: Localizer, week: PatientWeek) -> str:
    metrics = week.metrics
    if metrics is None:
        return localizer.say("No sensor readings")
    in_range = localizer.say("in range {share}", share=localizer.percent(metrics.time_in[Range.IN_RANGE]))
    if points := round(100 * (week.change or 0)):
        in_range += f" ({'+' if points > 0 else '−'}{abs(points)})"
    parts = [in_range, localizer.say("worn {share}", share=localizer.percent(metrics.wear))]
    if week.concern in _RANGES:
        sign, limit = {
            Concern.VERY_LOW: ("<", URGENT_LOW_MG_DL),
            Concern.LOW: ("<", LOW_MG_DL),
            Concern.VERY_HIGH: (">", VERY_HIGH_MG_DL),
            Concern.HIGH: (">", HIGH_MG_DL),
        }[week.concern]
        parts.insert(0, f"{localizer.percent(week.severity, 1)} {sign}{localizer.level(limit)}")
    return " · ".join(parts)


def _summary_due(person: Person, after: int) -> int:
    return weekly(person.preferences.summary_weekday, SUMMARY_HOUR, person.preferences, after)


def _queue_summary(context: WorkerContext, clinician_id: int, due_at: int, now: int) -> None:
    with context.db.write() as connection:
        clinician = people.by_id(connection, clinician_id)
        if clinician is None or clinician.blocked or not _patients(connection, clinician_id):
            return
        message = Message(
            recipient_id=clinician_id,
            about_id=clinician_id,
            kind=SUMMARY_KIND,
            body="",
            priority=Priority.REPORT,
            created_at=now,
            expires_at=now + SUMMARY_USEFUL_FOR,
            key=f"summary:{clinician_id}:{day_of(due_at, clinician.preferences.zone)}",
        )
        outbox.add(connection, [message])


WEEKLY_SUMMARY = Job("weekly_summary", _summary_due, _queue_summary)
