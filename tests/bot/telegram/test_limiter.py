import asyncio

from bot.telegram.limiter import Limiter
from core.store.outbox import Priority


async def test_the_most_urgent_goes_next_and_a_cancelled_wait_takes_no_turn():
    limiter, order = Limiter(), []

    async def send(name, priority):
        await limiter.acquire(priority)
        order.append(name)

    tasks = [asyncio.create_task(send(name, Priority.REPLY)) for name in "abc"]
    tasks += [asyncio.create_task(send(each.name, each)) for each in (Priority.REPORT, Priority.ALERT, Priority.URGENT)]
    await asyncio.sleep(0)
    tasks[1].cancel()
    await asyncio.wait(tasks)
    assert order == ["a", "URGENT", "ALERT", "c", "REPORT"]
