import uuid

from core.clock import HOUR, MINUTE
from stream.intake.sources import DexcomAccount
from tests.sources import PASSWORD, stored

DEXCOM = DexcomAccount("sam", PASSWORD, "ous")


async def test_dexcom_gives_its_day_past_damaged_readings_and_an_expired_session(world, sam):
    now, share = world.clock(), world.share
    share.reading(now - 20 * HOUR, 150)
    share.reading(now - 10 * MINUTE, None)
    share.reading(now, "Low", trend="Sideways")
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
