import pytest

from stream.intake.sources import DexcomAccount, LibreAccount, Problem
from tests.sources import PASSWORD, problem_with

LIBRE = LibreAccount("sam@example.com", PASSWORD)
DEXCOM = DexcomAccount("sam", PASSWORD, "ous")


async def test_each_refusal_of_a_vendor_has_its_own_name(world, sam):
    world.libre.password = world.share.password = "another"
    assert await problem_with(world, sam, LIBRE) is Problem.REFUSED
    assert await problem_with(world, sam, DEXCOM) is Problem.REFUSED
    world.libre.password, world.libre.step, world.share.is_locked = PASSWORD, "tou", True
    assert await problem_with(world, sam, LIBRE) is Problem.NEEDS_CONSENT
    assert await problem_with(world, sam, DEXCOM) is Problem.LOCKED_OUT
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
