"""Time a clinician's table of simulated patients, each with 14 days of 5-minute readings, over HTTP on loopback.

    python benchmarks/web.py

Another process fills the store, so the first request finds nothing warm but the operating system's file cache. The
baseline is the sqlite3 module alone, fetching the same events. Exits with 1 if a request for the table takes more CPU
time than its target.
"""

import argparse
import asyncio
import gc
import multiprocessing
import sqlite3
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, cast

from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from bot.services import Services
from bot.web import login_link, routes
from core.clock import DAY
from core.events import Kind
from core.preferences import Preferences
from core.store import events, grants, people
from core.store.database import Database
from glycast.demo.simulation import MONDAY, simulate
from glycast.runtime import population
from stream.engine.transaction import Engine

TARGET_SECONDS = 2
DAYS = 14
DIFFERENT_RECORDS = 20
KINDS = (Kind.GLUCOSE, Kind.CARBS, Kind.BOLUS, Kind.LONG_INSULIN)
NOW = MONDAY + DAYS * DAY - 1


@contextmanager
def timed(label: str, cpu_seconds: dict[str, float]) -> Iterator[None]:
    cpu, wall = time.process_time(), time.perf_counter()
    yield
    cpu_seconds[label] = time.process_time() - cpu
    print(f"{label:<36}{cpu_seconds[label]:>7.2f}{time.perf_counter() - wall:>8.2f}", flush=True)


def fill(path: str, patients: int) -> int:
    """Returns the clinician's id."""
    records = [[each for each in simulate(DAYS, seed=seed) if each.kind in KINDS] for seed in range(DIFFERENT_RECORDS)]
    with closing(Database(f"sqlite:///{path}")) as db:
        db.upgrade()
        with db.write() as connection:
            clinician = people.add(connection, "Clinician", None, Preferences(), MONDAY)
            for number in range(patients):
                patient = people.add(connection, f"Patient {number}", None, Preferences(), MONDAY)
                record = records[number % DIFFERENT_RECORDS]
                events.add(connection, [events.Row(patient.id, event, "simulation") for event in record])
                grants.add(connection, patient.id, clinician.id, grants.Role.CLINICIAN, MONDAY)
    return clinician.id


async def measure(path: str, clinician_id: int, patients: int) -> bool:
    db, unused = Database(f"sqlite:///{path}"), cast(Any, None)  # these pages submit nothing and follow no source
    app, cpu_seconds = web.Application(), dict[str, float]()
    app.add_routes(routes(Services(db, Engine(db, population.load()), unused, unused, lambda: NOW, ""), unused))
    print(f"{f'{patients} patients':<36}{'CPU s':>7}{'wall s':>8}")
    gc.freeze()  # as the service does once it has started
    async with TestClient(TestServer(app)) as client:
        await client.post(await db.change(login_link, clinician_id, "", NOW), allow_redirects=False)
        for label, address, mark, expected in (
            ("table, the first time", "/web/patients", 'scope="row"', patients),
            ("table, again", "/web/patients", 'scope="row"', patients),
            ("CSV", "/web/patients.csv", '"sensor"', patients),
            ("one patient's page", f"/web/patients/{clinician_id + 1}", "Day by day", 1),
        ):
            with timed(label, cpu_seconds):
                page = await (await client.get(address)).text()
            if page.count(mark) != expected:
                sys.exit(f"{address} is incomplete")
    db.close()
    with closing(sqlite3.connect(path)) as plain, timed("baseline: fetching the events", {}):
        for patient_id in range(clinician_id + 1, clinician_id + 1 + patients):
            for kind in KINDS:
                query = "SELECT time, value FROM events WHERE patient_id = ? AND kind = ?"
                plain.execute(query, (patient_id, kind.value)).fetchall()
    return max(cpu_seconds.values()) <= TARGET_SECONDS


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--patients", type=int, default=200)
    count = parser.parse_args().patients
    with tempfile.TemporaryDirectory() as scratch:
        file = f"{scratch}/glycast.db"
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as elsewhere:
            owner = elsewhere.submit(fill, file, count).result()
        sys.exit(0 if asyncio.run(measure(file, owner, count)) else 1)
