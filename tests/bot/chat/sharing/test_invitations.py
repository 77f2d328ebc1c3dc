from core.clock import DAY
from core.store import grants


async def test_an_invite_works_once_expires_can_be_cancelled_and_is_not_spent_by_its_maker(world, sam):
    ana, ben = world.patient("Ana"), world.patient("Ben")
    token = await sam.invite("follower")
    assert "your own invite" in await sam.say(f"/start {token}")
    await ana.say(f"/start {token}")
    assert "has been used" in await ben.say(f"/start {token}")
    token = await sam.invite("clinician")
    await sam.say("/share")
    await sam.tap("Cancel 1 unused invite")
    await ben.say(f"/start {token}")
    token = await sam.invite("clinician")
    world.clock.now += 3 * DAY
    await ben.say(f"/start {token}")
    assert [grant.viewer_id for grant in world.query(grants.given_by, [sam.person.id])] == [ana.person.id]
