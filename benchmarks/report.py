"""Time the report of a simulated patient, from the store to the finished PDF, and a large clinic's summary.

    python benchmarks/report.py

The baseline is WeasyPrint alone on plain text. Imports are not timed. Exits with 1 if a 14-day report takes more
CPU time than its target.
"""

import argparse
import io
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

from pypdf import PdfReader

from bot.report import patient_report, rendering
from bot.report.clinic import summary_posts
from core.clock import DAY
from core.events import Event, Kind
from core.preferences import Preferences
from core.store import events, grants, people
from core.store.database import Database
from glycast.demo.simulation import MONDAY, simulate
from glycast.runtime import population
from stream.jobs.pool import WorkerContext

TARGET_SECONDS = 5
RUNS = 3
RECORD_DAYS = 150
CLINIC_PATIENTS = 200
NOW = MONDAY + RECORD_DAYS * DAY - 1


def timed(label: str, work: Callable[[], object], runs: int = RUNS) -> float:
    cpu, wall = [], []
    for _ in range(runs):
        cpu_before, wall_before = time.process_time(), time.perf_counter()
        made = work()
        cpu.append(time.process_time() - cpu_before)
        wall.append(time.perf_counter() - wall_before)
    pages = len(PdfReader(io.BytesIO(made)).pages) if isinstance(made, bytes) else ""
    print(f"{label:<42}{statistics.median(cpu):>7.2f}{statistics.median(wall):>8.2f}{pages:>7}", flush=True)
    return statistics.median(cpu)


def add_patient(db: Database, record: list[Event], clinician_id: int | None = None, daily_pages: bool = False) -> int:
    with db.write() as connection:
        patient = people.add(connection, "Simulated", None, Preferences(report_daily_pages=daily_pages), MONDAY)
        events.add(connection, [events.Row(patient.id, event, "simulation") for event in record])
        if clinician_id:
            grants.add(connection, patient.id, clinician_id, grants.Role.CLINICIAN, MONDAY)
    return patient.id


def main(folder: str) -> bool:
    db = Database(f"sqlite:///{folder}/glycast.db")
    db.upgrade()
    context, record = WorkerContext(db, population.load()), simulate(RECORD_DAYS)
    brief, daily = add_patient(db, record), add_patient(db, record, daily_pages=True)

    def report(patient_id: int, days: int) -> bytes:
        return patient_report(context, patient_id, days, NOW, pdf=True)[1]

    print(f"{'':<42}{'CPU s':>7}{'wall s':>8}{'pages':>7}")
    fortnights = [
        timed("14 days, the first of a process", partial(report, brief, 14), runs=1),
        timed("14 days", partial(report, brief, 14)),
        timed("14 days with daily pages", partial(report, daily, 14)),
    ]
    timed(f"{RECORD_DAYS} days", partial(report, brief, RECORD_DAYS))
    timed("baseline: plain text", partial(rendering.pdf, ("<p>" + "Some plain words. " * 20) * 50))

    clinician, recent = add_patient(db, []), [e for e in record if e.kind is Kind.GLUCOSE and e.time > NOW - 14 * DAY]
    for _ in range(CLINIC_PATIENTS):
        add_patient(db, recent, clinician)
    timed(f"summary of {CLINIC_PATIENTS} patients", partial(summary_posts, context, clinician, NOW), runs=1)
    db.close()
    return max(fortnights) <= TARGET_SECONDS


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter).parse_args()
    if not rendering.can_make_pdf():
        sys.exit("This benchmark needs Pango.")
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(scratch) else 1)
