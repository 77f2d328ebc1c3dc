from core.clock import HOUR, MINUTE
from core.store import sources
from stream.intake.sources import LibreAccount, Problem
from tests.sources import PASSWORD, problem_with, stored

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
