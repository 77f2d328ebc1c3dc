import uuid

import pytest

from core.clock import HOUR, MINUTE
from core.store import sources
from stream.intake.sources import DexcomAccount, LibreAccount, Problem, SourceError
from tests.sources import PASSWORD, stored

LIBRE = LibreAccount("sam@example.com", PASSWORD)
DEXCOM = DexcomAccount("sam", PASSWORD, "ous")


async def problem_with(world, patient, account):
    with pytest.raises(SourceError) as refusal:
        await world.connect(patient, account)
    with world.db.read() as connection:
        assert sources.of(connection, patient.id) == []
    return refusal.value.problem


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


async def test_each_refusal_of_a_vendor_has_its_own_name(world, sam):
    world.libre.password = world.share.password = "another"
    assert await problem_with(world, sam, LIBRE) is Problem.REFUSED
    assert await problem_with(world, sam, DEXCOM) is Problem.REFUSED
    world.libre.password, world.libre.step, world.share.is_locked = PASSWORD, "tou", True
    assert await problem_with(world, sam, LIBRE) is Problem.NEEDS_CONSENT
    assert await problem_with(world, sam, DEXCOM) is Problem.BUSY
    for status, of_libre, of_dexcom in [
        (429, Problem.BUSY, Problem.BUSY),
        (502, Problem.UNREACHABLE, Problem.UNREACHABLE),
        (200, Problem.UNREADABLE, Problem.UNREACHABLE),
    ]:
        world.libre.fail(status)
        world.share.fail(status)
        assert await problem_with(world, sam, LIBRE) is of_libre
        assert await problem_with(world, sam, DEXCOM) is of_dexcom


@pytest.mark.parametrize("account", [LIBRE, DEXCOM], ids=["librelinkup", "dexcom"])
async def test_a_vendor_that_trickles_is_given_up_on(world, sam, account):
    world.use(timeout_seconds=0.3)
    world.libre.trickle()
    world.share.trickle()
    assert await problem_with(world, sam, account) is Problem.UNREACHABLE


async def test_dexcom_gives_its_day_past_damaged_readings_and_an_expired_session(world, sam):
    now, share = world.clock(), world.share
    share.reading(now - 20 * HOUR, 150)
    share.reading(now - 10 * MINUTE, None)
    share.reading(now, 39, trend="Sideways")
    await world.connect(sam, DEXCOM)
    await world.poll()
    share.session = str(uuid.UUID(int=2))
    share.reading(now + 5 * MINUTE, 44)
    await world.poll(after=6 * MINUTE)
    assert stored(world.db, sam) == [(now - 20 * HOUR, 150), (now, 39), (now + 5 * MINUTE, 44)]


async def test_dexcom_is_asked_when_a_reading_is_due_and_every_minute_once_it_is_late(world, sam):
    start, asked = world.clock(), []
    world.share.reading(start - MINUTE, 100)
    await world.connect(sam, DEXCOM)
    for seconds in range(0, 6 * MINUTE, 15):
        world.share.requests.clear()
        world.clock.now = start + seconds
        await world.poll()
        asked += [seconds] * world.share.count("ReadPublisher")
    assert asked == [0, 255, 315]
