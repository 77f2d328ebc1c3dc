import json

import pytest

from core.clock import HOUR, MINUTE
from core.store import sources
from stream.intake.sources import LibreAccount, Problem, budget
from tests.harness import add_person
from tests.sources import PASSWORD, problem_with, stored, told

LIBRE = LibreAccount("sam@example.com", PASSWORD)


async def test_librelinkup_is_found_in_its_region_and_read_in_utc_and_mg_dl(world, sam):
    now, libre = world.clock(), world.libre
    libre.current[libre.wearer], libre.graph = (now, 62), [(now - 6 * HOUR, 140), (now - HOUR, None)]
    await world.connect(sam, LIBRE)
    await world.poll()
    await world.poll(after=MINUTE)
    assert stored(world.db, sam) == [(now - 6 * HOUR, 140), (now, 62)]


async def test_the_graph_fills_gaps_and_is_not_mixed_with_live_readings(world, sam):
    start, libre = world.clock(), world.libre
    await world.connect(sam, LIBRE)
    for minute in (0, 1, 2, 20):
        world.clock.now = start + minute * MINUTE
        libre.current[libre.wearer] = (world.clock(), 100)
        libre.graph = [(start + past * MINUTE + 40, 108) for past in range(0, minute - 5, 5)]
        await world.poll()
    minutes = [((time - start) // MINUTE, mg_dl) for time, mg_dl in stored(world.db, sam)]
    assert minutes == [(0, 100), (1, 100), (2, 100), (10, 108), (20, 100)]


async def test_librelinkup_is_signed_in_to_again_only_when_its_token_expires(world, sam):
    libre = world.libre
    await world.connect(sam, LIBRE)
    await world.poll()
    before = libre.count("login")
    await world.poll(after=MINUTE)
    assert libre.count("login") == before
    libre.token, libre.current[libre.wearer] = "second", (world.clock(), 90)
    await world.poll(after=MINUTE)
    assert (libre.count("login"), len(stored(world.db, sam))) == (before + 1, 1)


async def test_an_account_that_follows_several_people_must_name_one_and_keeps_to_them(world, sam):
    libre = world.libre
    other = libre.shares("Ana", "Reyes")
    libre.current = {libre.wearer: (world.clock(), 100), other: (world.clock(), 200)}
    assert await problem_with(world, sam, LIBRE) is Problem.SEVERAL_SHARE
    assert await problem_with(world, sam, LibreAccount(LIBRE.email, PASSWORD, "Eva")) is Problem.NOBODY_SHARES
    await world.connect(sam, LibreAccount(LIBRE.email, PASSWORD, "sam"))
    await world.poll()
    del libre.wearers[libre.wearer]
    libre.wearers[other]["firstName"] = "Sam"
    await world.poll(after=MINUTE)
    assert [mg_dl for _, mg_dl in stored(world.db, sam)] == [100]
    with world.db.read() as connection:
        assert sources.of(connection, sam.id)[0].problem == Problem.NOBODY_SHARES


async def test_a_reading_beyond_the_sensors_range_counts(world, sam):
    await world.connect(sam, LIBRE)
    for value in ("isLow", "isHigh", 12):
        world.libre.current[world.libre.wearer] = (world.clock() + MINUTE, value)
        await world.poll(after=MINUTE)
    assert [mg_dl for _, mg_dl in stored(world.db, sam)] == [39, 401, 18]


async def test_the_version_follows_a_raised_floor(world, sam, caplog):
    await world.connect(sam, LIBRE)
    world.libre.floor, world.libre.current[world.libre.wearer] = "4.20.1", (world.clock(), 90)
    await world.poll()
    assert (len(stored(world.db, sam)), told(world.db)) == (1, []) and "version 4.20.1" in caplog.text


@pytest.mark.parametrize(
    ("status", "body", "to_patient", "to_operator"),
    [
        (200, {"status": 429, "data": {"code": 60, "data": {"lockout": 300}}}, "locked the account", "has locked"),
        (403, "<html>Forbidden</html>", "blocking this server", "has blocked"),
        (403, {"status": 920, "data": {"minimumVersion": "4.0"}}, "newer version", "LIBRELINKUP_VERSION"),
    ],
)
async def test_each_refusal_is_named_to_patient_and_operator(world, sam, caplog, status, body, to_patient, to_operator):
    await world.connect(sam, LIBRE)
    world.libre.always(status=status, text=body if isinstance(body, str) else json.dumps(body))
    world.libre.requests.clear()
    for _ in range(6):
        await world.poll(after=MINUTE)
    (message,) = told(world.db)
    assert to_patient in message and caplog.text.count(to_operator) == 1 and len(world.libre.requests) <= 2


async def test_all_processes_keep_to_one_budget_and_every_source_has_its_turn(world):
    world.libre.current[world.libre.wearer] = (world.clock(), 100)
    for _ in range(15):
        await world.connect(add_person(world.db), LIBRE)
    world.use(requests_per_minute=10)
    world.libre.requests.clear()
    pollers = [world.poller, world.new_poller()]
    for step in range(30):
        world.poller = pollers[step % 2]
        await world.poll(after=10)
        assert len(world.libre.requests) <= 10 + 10 * step / 6
    with world.db.read() as connection:
        assert all(sources.of(connection, patient_id)[0].answered_at for patient_id in range(1, 16))


async def test_a_source_that_the_budget_could_not_serve_is_refused(world, sam, monkeypatch):
    monkeypatch.setattr(budget, "SLOWEST_POLL_MINUTES", 0.1)
    world.use(requests_per_minute=10)
    await world.connect(add_person(world.db), LIBRE)
    assert await problem_with(world, sam, LIBRE) is Problem.OVER_BUDGET


async def test_a_patient_whose_source_never_gives_a_reading_is_told(world, sam):
    await world.connect(sam, LIBRE)
    for _ in range(5):
        await world.poll(after=5 * MINUTE)
    (message,) = told(world.db)
    assert "has no readings" in message
