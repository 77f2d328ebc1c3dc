import asyncio
import gc
import weakref

from glycast.runtime import garbage_collection
from tests.processes import eventually


class Cycle:
    def __init__(self):
        self.itself = self


async def test_an_old_cycle_is_freed_by_the_timer_and_not_by_allocations(monkeypatch):
    monkeypatch.setattr(garbage_collection, "FULL_COLLECTION_SECONDS", 0.01)
    usual, collecting = gc.get_threshold(), asyncio.create_task(garbage_collection.collect_rarely())
    await asyncio.sleep(0)
    try:
        cycle = Cycle()
        gc.collect()  # it is old now
        held, cycle = weakref.ref(cycle), None
        assert [[] for _ in range(300_000)] and held()
        await eventually(lambda: held() is None, 10)
    finally:
        collecting.cancel()
        await asyncio.wait([collecting])
        gc.unfreeze()
    assert gc.get_threshold() == usual
