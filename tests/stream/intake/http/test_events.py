import asyncio
import gzip
import json

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from sqlalchemy.exc import OperationalError

from core.clock import DAY, HOUR
from core.events import Event, Kind
from core.store import events, notes, people
from glycast.demo.simulation import MONDAY
from stream.engine.embedded import EmbeddedIntake
from stream.engine.transaction import Engine
from stream.intake.http.events import LARGEST_POST_BYTES, routes
from stream.intake.http.requests import RateLimit, RefusedError, named_errors
from tests.harness import Clock, add_person, shipped

READING = {"time": "2026-01-05T12:00:00", "kind": "glucose", "value": 104}


@pytest.fixture
async def client(db):
    patient, clock = add_person(db, timezone="Europe/Madrid").id, Clock(MONDAY + DAY)
    with db.write() as connection:
        token = people.renew_token(connection, patient)
    intake = EmbeddedIntake(Engine(db, shipped()), clock)
    running = asyncio.create_task(intake.run())
    app = web.Application(middlewares=[named_errors])
    app.add_routes(routes(db, intake, clock))
    async with TestClient(TestServer(app), headers={"Authorization": f"Bearer {token}"}) as client:
        yield client
    running.cancel()


def stored(db):
    with db.read() as connection:
        return events.between(connection, 1)


async def test_events_are_stored_by_the_time_of_the_answer_in_the_patients_zone(client, db):
    meal, ahead = {"time": "2026-01-05T12:00:00Z", "kind": "carbs"}, READING | {"time": "2026-02-01T00:00Z"}
    response = await client.post("/api/events", json=[READING, meal, ahead])
    assert await response.json() == {"accepted": 2, "set_aside": 1}
    assert set(stored(db)) == {
        Event(MONDAY + 11 * HOUR, Kind.GLUCOSE, 104),
        Event(MONDAY + 12 * HOUR, Kind.CARBS, None),
    }


async def test_one_event_may_come_alone_and_gzipped(client, db):
    await client.post(
        "/api/events", data=gzip.compress(json.dumps(READING).encode()), headers={"Content-Encoding": "gzip"}
    )
    assert len(stored(db)) == 1


@pytest.mark.parametrize("header", ["Bearer wrong", "", "Basic abc"])
async def test_a_wrong_token_is_refused(client, db, header):
    response = await client.post("/api/events", json=READING, headers={"Authorization": header})
    assert (response.status, stored(db)) == (401, [])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"value": 5.8}, "glucose of 5.8 is not between 18 and 1000 mg/dL"),
        ({"value": None}, "glucose needs a value"),
        ({"value": "104"}, "got `str`"),
        ({"kind": "sugar"}, "'sugar' is not one of glucose"),
        ({"time": "noon"}, "'noon' is not ISO 8601"),
        ({"time": "1900-01-01T00:00Z"}, "between the years"),
        ({"unit": "mmol/L"}, "unknown field `unit`"),
    ],
)
async def test_a_bad_event_is_named_and_its_request_stores_nothing(client, db, change, cause):
    response = await client.post("/api/events", json=[READING, READING | change])
    message = (await response.json())["message"]
    assert (response.status, stored(db)) == (400, [])
    assert message.startswith("event 2: ")
    assert cause in message


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (b"{", {}, 400),
        (b"not gzip", {"Content-Encoding": "gzip"}, 400),
        (b"[" * 5000, {}, 400),
        (json.dumps([READING] * 5001).encode(), {}, 413),
        (gzip.compress(b" " * 2 * LARGEST_POST_BYTES), {"Content-Encoding": "gzip"}, 413),
    ],
    ids=["broken", "not packed", "deep", "many", "unpacks too large"],
)
async def test_a_body_past_a_limit_is_refused(client, body, headers, status):
    assert (await client.post("/api/events", data=body, headers=headers)).status == status
    assert (await client.post("/api/events", json=READING)).status == 200


async def test_a_database_failure_asks_the_sender_to_try_again(client, db, monkeypatch):
    def fail(*_):
        raise OperationalError("", None, Exception())

    with monkeypatch.context() as patched:
        patched.setattr(events, "add", fail)
        response = await client.post("/api/events", json=READING)
    assert (response.status, response.headers["Retry-After"]) == (503, "5")
    assert (await client.post("/api/events", json=READING)).status == 200


def test_the_rate_limit_is_per_caller_and_says_how_long_to_wait():
    limit = RateLimit(burst=2, per_second=0.001)
    for caller in "aabb":
        limit.spend(caller)
    with pytest.raises(RefusedError) as refusal:
        limit.spend("a")
    assert refusal.value.status == 429
    assert refusal.value.retry_after_seconds > 900


async def test_ketones_exercise_a_treatment_and_a_note_are_stored_once(client, db):
    others = [{"kind": "ketones", "value": 0.4}, {"kind": "exercise"}, {"kind": "low_treatment", "value": 15}]
    body = [{"time": "2026-01-05T00:00Z", **each} for each in [*others, {"kind": "note", "text": "new\n\0site"}]]
    for _ in range(2):
        assert await (await client.post("/api/events", json=body)).json() == {"accepted": 4, "set_aside": 0}
    assert sorted(event.kind for event in stored(db)) == [Kind.EXERCISE, Kind.KETONES, Kind.LOW_TREATMENT]
    with db.read() as connection:
        assert notes.between(connection, 1, MONDAY, MONDAY + 1) == [notes.Note(MONDAY, "new site")]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"kind": "note"}, "a note needs a text of 1 to 500 characters"),
        ({"kind": "note", "text": "x" * 501}, "a note needs a text of 1 to 500 characters"),
        ({"kind": "note", "text": "x", "value": 1}, "a note has a text, and no value"),
        ({"kind": "carbs", "text": "x"}, "only a note has a text"),
    ],
)
async def test_a_bad_note_refuses_the_whole_request(client, db, fields, cause):
    response = await client.post("/api/events", json=[READING, {"time": READING["time"], **fields}])
    assert (response.status, stored(db)) == (400, [])
    assert cause in (await response.json())["message"]
