"""How envelopes fall into batches changes no decision."""

import logging
from contextlib import closing

import numpy as np
import pytest

from core.clock import DAY, HOUR, MINUTE
from core.events import Kind
from core.preferences import Sensitivity
from core.store import personal_models
from core.store.database import Database
from models import forecast
from stream.engine.envelope import Entry, Envelope
from stream.engine.transaction import Engine
from stream.jobs.importing import store_file
from tests.batches import (
    CLOCKS_GO_FORWARD,
    decided,
    envelopes_of,
    record,
    stored_models,
    stored_models_of_0_1_0,
    with_falls,
)
from tests.harness import add_person, shipped

FIRST = CLOCKS_GO_FORWARD - 3 * HOUR
LAST = FIRST + 4 * HOUR
PATIENTS = (  # zone, minutes between readings, sensitivity, daily units, stored models
    ("Europe/Madrid", 5, Sensitivity.FEWER, None, lambda: stored_models(0)),
    ("America/Los_Angeles", 5, Sensitivity.BALANCED, None, stored_models_of_0_1_0),
    ("Asia/Kathmandu", 15, Sensitivity.MORE, 20, None),
    ("UTC", 3, Sensitivity.MORE, None, lambda: stored_models(1)),
)


def enrol(db):
    """Adds the patients with their past, and returns them and their night's envelopes in order of arrival."""
    patients, envelopes = [], []
    for seed, (zone, minutes, sensitivity, units, stored) in enumerate(PATIENTS):
        who = add_person(db, timezone=zone, low_soon_sensitivity=sensitivity, daily_units=units).id
        events = with_falls(record(seed, FIRST - 2 * DAY, 2.2, zone, minutes), FIRST - seed * 10 * MINUTE)
        store_file(db, who, "past.csv", [each for each in events if each.time < FIRST], FIRST)
        if stored:
            with db.write() as connection:
                personal_models.put(connection, who, "own", stored(), FIRST)
        gap = range(FIRST + 2 * HOUR, FIRST + 3 * HOUR) if seed == 0 else ()
        envelopes += envelopes_of(who, [each for each in events if FIRST <= each.time < LAST and each.time not in gap])
        late_dose = (Entry(FIRST - 20 * MINUTE, Kind.BOLUS, 9.0),)
        envelopes.append(Envelope(patient=who, received=FIRST + 152 * MINUTE, source="test", events=late_dose))
        patients.append(who)
    return patients, sorted(envelopes, key=lambda envelope: envelope.received)


def play(db, sizes):
    (patients, waiting), engine = enrol(db), Engine(db, shipped())
    while waiting:
        batch, waiting = waiting[: (size := sizes())], waiting[size:]
        assert not engine.apply(batch, batch[-1].received).failed
    engine.apply([], LAST, patients)
    return [decided(db, who) for who in patients]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('one_by_one') / 'glycast.db'}")) as db:
        db.upgrade()
        return play(db, lambda: 1)


def test_the_night_has_a_warning_at_each_sensitivity(expected):
    assert all({"low_soon", "low"} <= {alert.topic for alert in each["alerts"]} for each in expected)


@pytest.mark.parametrize("sizes", [(2, 8), (10, 60), (1000, 1001)])
def test_mixed_batches_decide_as_single_envelopes_do(db, expected, sizes, caplog):
    random = np.random.default_rng(0)
    with caplog.at_level(logging.ERROR):
        assert play(db, lambda: random.integers(*sizes)) == expected
    assert not caplog.records  # a screen that fails would give the same decisions


def test_a_screen_that_fails_costs_no_warning(db, expected, monkeypatch, caplog):
    monkeypatch.setattr(forecast.StackedPersonal, "adjustment", lambda *_: 1 / 0)
    assert play(db, lambda: 40) == expected
    assert "assessed one by one" in caplog.text
